(* The corners of the module language: sharing, paths through functors, instances inside functions, and aliases. *)
let say fmt = Printf.printf (fmt ^^ "\n")

(* Applicative functors: the same path gives the same type. *)
module A = Set.Make (String)
module B = Set.Make (String)
module Names (X : Set.OrderedType) : sig val count : Set.Make(X).t -> int end = struct
  module S = Set.Make (X)
  let count = S.cardinal
end
module Counter = Names (String)
let () = say "%d %d" (B.cardinal (A.of_list [ "a"; "b" ])) (Counter.count (A.singleton "z"))

(* Constraints on modules, on nested types, and destructive ones. *)
module type ELT = sig type t val show : t -> string end
module type BAG = sig module E : ELT type t val empty : t val add : E.t -> t -> t val show : t -> string end
module Bag (E : ELT) : BAG with module E = E = struct
  module E = E
  type t = E.t list
  let empty = [] and add = List.cons
  let show bag = String.concat "," (List.map E.show bag)
end
module Real = struct type t = float let show = string_of_float let half = 0.5 end
module Reals = Bag (Real)
module Same : BAG with type E.t = float and type t = Reals.t = Reals
module type FLAT = BAG with module E := Real
module Flat : FLAT = Reals
let () = say "%s %s" Same.(show (add 1. (Reals.add 2. empty))) Flat.(show (add 3. empty))

module type SHOW = sig type 'a t val show : ('a -> string) -> 'a t -> string end
module Listed : sig include SHOW with type 'a t := 'a list val none : 'a list end = struct
  let show each items = String.concat ";" (List.map each items)
  let none = []
end
let () = say "%s" (Listed.show string_of_int (1 :: 2 :: Listed.none))

(* Re-exported and private types. *)
module Shape = struct type t = Dot | Box of { w : int; mutable h : int } type point = { x : float; y : float } end
module Again = struct
  type t = Shape.t = Dot | Box of { w : int; mutable h : int }
  type point = Shape.point = { x : float; y : float }
  let area = function Dot -> 0 | Box b -> b.w * b.h
end
module Even : sig type t = private int type r = private { n : int } val make : int -> t val wrap : int -> r end = struct
  type t = int
  type r = { n : int }
  let make n = 2 * n and wrap n = { n }
end
let () =
  say "%d %g" (Again.area (Shape.Box { w = 2; h = 4 })) ((fun (p : Again.point) -> p.y) { Shape.x = 1.; y = 2. });
  say "%d %d %d" (Even.make 4 :> int) (Even.wrap 3).n (List.length ([ Even.make 1 ] :> int list))

(* A record of a parameter's floats is not flat, whatever the argument. *)
module Pairs (N : sig type t val add : t -> t -> t val one : t end) = struct
  type pair = { a : N.t; mutable b : N.t }
  let bump p = p.b <- N.add p.a p.b
  let table = Array.make 3 N.one
  let total () = Array.fold_left N.add N.one table
  let less (a : N.t) b = a < b
end
module P = Pairs (struct type t = float let add = ( +. ) let one = 1. end)
let () =
  let p = { P.a = 1.5; b = 2. } in
  P.bump p;
  P.table.(1) <- 4.;
  say "%g %g %b %b" p.b (P.total ()) (P.less 1. nan) (P.less 1. 2.)

(* Instances inside functions see the function's variables, and are new at each call. *)
let sorted_by (type a) key (items : a list) =
  let module S = Set.Make (struct type t = a let compare a b = compare (key a) (key b) end) in
  S.elements (S.of_list items)
let thrower n =
  let module M = struct exception Local of int let count = ref n end in
  ((fun () -> incr M.count; raise (M.Local !M.count)), fun f -> try f () with M.Local n -> n)
let () =
  say "%s" (String.concat " " (sorted_by String.length [ "ccc"; "a"; "bb"; "d" ]));
  let throw1, catch1 = thrower 10 and throw2, catch2 = thrower 20 in
  say "%d %d" (catch1 throw1) (catch2 (fun () -> - catch1 throw2));
  let scale = 3 in
  let module F (X : sig val n : int end) = struct let rec times k = if k = 0 then 0 else (X.n * scale) + times (k - 1) end in
  let apply n = let module M = F (struct let n = n end) in M.times 2 in
  say "%d %d" (apply 1) (apply 5);
  let open struct let hidden = 7 type t = T of int end in
  match T hidden with T n -> say "%d" n

(* Functors inside functors, and partial application. *)
module Outer (X : sig val x : int end) = struct
  let made = print_string "outer "; ref X.x
  module Inner (Y : sig val y : int end) = struct let sum () = incr made; !made + Y.y end
  module Fixed = Inner (struct let y = 100 end)
  module Copy = X
  include X
end
module O1 = Outer (struct let x = 1 let extra = 0 end)
module O2 = Outer (struct let x = 50 end)
module I = O1.Inner (struct let y = 10 end)
module Two (X : ELT) (Y : ELT) = struct let show (x, y) = X.show x ^ Y.show y end
module Half = Two (Real)
module Whole = Half (struct type t = bool let show = string_of_bool end)
let extra = "mine"
let () =
  let first = I.sum () in
  let second = O1.Fixed.sum () in
  say "%d %d %d %d %s" first second (O2.Fixed.sum ()) O2.x (Whole.show (1., true));
  say "%s" O1.Copy.(extra)

(* Two names for one exception, seen through a functor. *)
exception First of int
module Catch (X : sig exception A of int exception B of int end) = struct
  let which e = match e with X.A 1 -> "a1" | X.B 2 -> "b2" | X.A _ -> "a" | _ -> "other"
  exception Own
end
module C = Catch (struct exception A = First exception B = First end)
let () =
  say "%s %s %s" (C.which (First 1)) (C.which (First 2)) (C.which (First 3));
  say "%s" (Printexc.to_string C.Own)

(* Module types of modules, nested module types, shadowing by include, and primitives behind a signature. *)
module type LIKE_REAL = module type of Real
module Twin : LIKE_REAL = struct include Real let half = half +. 1. end
module Holder : sig module type T = sig val v : int end module M : T end = struct
  module type T = sig val v : int end
  module M = struct let v = 9 let w = 1 end
end
module Use (X : Holder.T) = struct let v = X.v + 1 end
module Used = Use (Holder.M)
module Ops : sig type f val plus : f val run : f -> int val both : bool -> bool -> bool end = struct
  type f = int -> int -> int
  let plus = ( + ) and run f = f 1 2 and both = ( && )
end
module Numbers : sig type t val add : t -> t -> t val one : t val to_string : t -> string end = Int
let () =
  say "%g %d %d %s" Twin.half Used.v Ops.(run plus) Numbers.(to_string (add one one));
  say "%b" (Ops.both false (print_string "both "; true))

(* Extensible variants, and patterns under a local open. *)
type message = ..
module Ping = struct type message += Ping of int | Quit type r = { id : int } end
type message += Note of { text : string }
let describe = function Ping.(Ping n) -> string_of_int n | Note { text } -> text | _ -> "?"
let ident Ping.{ id } = id
let () = say "%s %d" (String.concat " " (List.map describe [ Ping.Ping 1; Note { text = "n" }; Ping.Quit ])) (ident { id = 4 })

(* What OCaml 5 added to the library hides nothing that a program defined. *)
let take = "my take"
let () = say "%s %s %d" List.(take) __MODULE__ __LINE__
