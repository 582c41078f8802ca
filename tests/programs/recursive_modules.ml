(* Recursive modules: their order, their placeholders, and functors among and around them. *)
module rec Tree : sig
  type t = Leaf of int | Node of Forest.t
  val compare : t -> t -> int
  val sum : t -> int
end = struct
  type t = Leaf of int | Node of Forest.t
  let compare a b = match (a, b) with Node x, Node y -> Forest.compare x y | _ -> compare (Tree.sum a) (Tree.sum b)
  let sum = function Leaf n -> n | Node trees -> Forest.fold (fun tree total -> total + Tree.sum tree) trees 0
end

and Forest : (Set.S with type elt = Tree.t) = Set.Make (Tree)

let () = Printf.printf "%d\n" (Tree.sum (Node (Forest.of_list [ Leaf 1; Leaf 1; Node (Forest.singleton (Leaf 5)) ])))

(* The unsafe modules are made first. *)
module rec A : sig val f : unit -> int end = struct let () = print_string "A" let f () = 1 end
and B : sig val n : int end = struct let () = print_string "B" let n = E.n let later () = D.f () end
and C : sig val f : unit -> int end = struct let () = print_string "C" let f = D.f end
and D : sig val f : unit -> int end = struct let () = print_string "D" let f () = B.n end
and E : sig val n : int exception Stop end = struct let () = print_string "E" let n = 7 exception Stop end

let () = Printf.printf " %d %s\n" (C.f ()) (Printexc.to_string E.Stop)

let attempt run = try string_of_int (run ()) with Undefined_recursive_module (_, line, column) -> Printf.sprintf "%d:%d" line column

module rec Early : sig val same : int -> int val copied : int Lazy.t end = struct
  let () = print_endline (attempt (fun () -> Late.Inner.f 1))
  let () = print_endline (attempt (fun () -> Lazy.force Late.first))
  let same = Early.same
  let copied = Late.second
end

and Late : sig val first : int Lazy.t val second : int Lazy.t module Inner : sig val f : int -> int end end = struct
  let first = lazy 1
  let second = lazy 2
  module Inner = struct let f = succ end
end

let () = List.iter (fun run -> print_endline (attempt run)) [ (fun () -> Early.same 0); (fun () -> Lazy.force Early.copied) ]

module type STEP = sig val f : float -> float -> float end

module Fix (F : STEP -> STEP) = struct module rec Self : STEP = F (Self) end
module Power = Fix (functor (Self : STEP) -> struct let f x n = if n = 0. then 1. else x *. Self.f x (n -. 1.) end)

let parity base n =
  let module P = struct
    module rec Even : sig val test : int -> bool end = struct let test n = n = base || Odd.test (n - 1) end
    and Odd : sig val test : int -> bool end = struct module E = Even let test n = n <> base && E.test (n - 1) end
  end in
  P.Even.test n

let () = Printf.printf "%g %b %b\n" (Power.Self.f 1.5 2.) (parity 0 1000) (parity 1 1000)

(* Each hides an array of the other. *)
module rec X : sig type t val none : unit -> t array end = struct type t = Y.t array let none () = [||] end
and Y : sig type t end = struct type t = X.t array end

module rec Ping : sig class c : int -> object method next : Pong.c method n : int end end = struct
  class c n = object method next = new Pong.c (n + 1) method n : int = n end
end

and Pong : sig class c : int -> object method next : Ping.c end end = struct
  class c n = object method next = new Ping.c (n * 3) end
end

let () = Printf.printf "%d %d\n" (Array.length (X.none ())) (new Ping.c 1)#next#next#n
