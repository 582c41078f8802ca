(* Objects inside functions and other objects, and classes inside modules of every sort. *)
let counter start step = object (self)
  val mutable n = start
  method next = n <- n + step; n
  method skip k = for _ = 1 to k do ignore self#next done; self
  method view scale = object method now = float n *. scale method reset = n <- start method outer = self#next end
end

let () =
  let a = counter 0 1 and b = counter 100 10 in
  let view = (b#skip 2)#view 0.5 in
  let seen = view#now in
  view#reset;
  Printf.printf "%d %g %d\n" (a#skip 3)#next seen view#outer

let rec from n = object method head = n method tail = from (n + 1) end
let () = print_int (from 1)#tail#tail#head; print_newline ()

class greeter (name : string) = object (self) method name = name method greet = "hello " ^ self#name end
let shouting name mark = object inherit greeter name as super method! name = String.uppercase_ascii super#name ^ mark end
let () = List.iter (fun (n, m) -> print_endline (shouting n m)#greet) [ "ann", "!"; "bob", "?" ]

let local base =
  let exception Stop of int in
  let module M = struct
    let twice = 2 * base
    class c k = object method value = try if k > twice then raise (Stop k) else k + twice with Stop n -> -n end
  end in
  let o = object inherit M.c 3 as super method! value = super#value * base end in
  (new M.c 1)#value + o#value
let () = Printf.printf "%d %d\n" (local 1) (local 10)

module type SHAPE = sig class shape : float -> object method area : float method describe : string end end
module Square = struct
  class shape side = object (self)
    val mutable calls = 0
    method private kind = "square"
    method area = calls <- calls + 1; side *. side
    method describe = let area = self#area in Printf.sprintf "%s %g #%d" self#kind area calls
  end
end
module Disc = struct class shape r = object (self) method area = 3. *. r *. r method describe = Printf.sprintf "disc %g" self#area end end
module Doubled (S : SHAPE) = struct
  class shape size = object val calls = "mine" inherit S.shape size as super method private kind = 0 method! area = 2. *. super#area end
end
module Four = Doubled (Doubled (Square))
let () = print_endline (new Four.shape 3.)#describe

let shapes : (module SHAPE) list = [ (module Square); (module Disc); (module Four) ]
let () =
  shapes |> List.iter (fun (module S : SHAPE) ->
    let module D = Doubled (S) in
    let flat = object inherit S.shape 1. method! area = 0. end in
    print_endline (String.concat ", " [ (new S.shape 2.)#describe; (new D.shape 2.)#describe; flat#describe ]))

module rec Even : sig class test : object method holds : int -> bool end end = struct
  class test = object method holds n = n = 0 || (new Odd.test)#holds (n - 1) end
end
and Odd : sig class test : object method holds : int -> bool end end = struct
  class test = object method holds n = n <> 0 && (new Even.test)#holds (n - 1) end
end
let () = Printf.printf "%b %b\n" ((new Even.test)#holds 10) ((new Even.test)#holds 7)

(* Polymorphic methods, and a visitor whose parameter is the type of self *)
class ['a] bag (items : 'a list) = object
  method fold : 'b. ('b -> 'a -> 'b) -> 'b -> 'b = fun f start -> List.fold_left f start items
end
let () = let b = new bag [ 1; 2; 3 ] in Printf.printf "%d %s\n" (b#fold ( + ) 0) (b#fold (fun s n -> s ^ string_of_int n) "")

type term = Number of int | Sum of term * term
class virtual ['self] reduce = object (self : 'self)
  method virtual plus : _
  method term env = function Number n -> self#number env n | Sum (a, b) -> self#plus (self#term env a) (self#term env b)
  method virtual number : _
end
let () =
  let text = object inherit [_] reduce method plus = ( ^ ) method number sign n = sign ^ string_of_int n end in
  print_endline (text#term "+" (Sum (Number 1, Sum (Number 2, Number 3))))

(* Objects are equal only to themselves, and older ones come first. *)
let () =
  let make () = object method f x = x + 1 end in
  let a = make () in
  let b = make () in
  let c = Oo.copy a in
  Printf.printf "%b %b %b %b %d %b\n" (a = a) (a = b) (a = c) ([ a; b ] < [ a; c ]) (compare b a) (Oo.id c > Oo.id b);
  let table = Hashtbl.create 8 and n = counter 0 1 in
  Hashtbl.add table n "found";
  ignore n#next;
  Printf.printf "%s %b\n" (Hashtbl.find table n) (Hashtbl.mem table (counter 1 1));
  try ignore (Marshal.to_string a []) with Invalid_argument text -> print_endline text

(* A method with many parameters, one that is applied in part, and a long chain of tail calls *)
let () =
  let o = object (self)
    method many a b c d e f g h i j = a + b + c + d + e + f + g + h + i + j
    method adder n = print_string "made "; fun m -> n + m
    method down n = if n = 0 then "done" else self#again (n - 1)
    method private again n = self#down n
  end in
  let add = o#adder 1 in
  Printf.printf "%d %d %s\n" (List.hd (List.map (o#many 1 2 3 4 5 6 7 8 9) [ 10 ])) (add (add 0)) (o#down 20_000)
