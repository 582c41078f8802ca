(* Each way that a type can reach an `observe` inside polymorphic code. *)
type colour = Red | Green

let use v = ignore (compare v v)
let spy label v = observe label v
let alias = spy
let pairs label a b = spy label [ (a, Some b) ]
let rec last = function [] -> None | [ v ] -> Some (observe "last" v) | _ :: rest -> other rest
and other items = last items

type 'a nest = Flat | Nest of 'a * ('a * 'a) nest

let rec walk : 'a. 'a nest -> unit = function Flat -> () | Nest (v, rest) -> use (observe "walk" v); walk rest
let named (type a) (v : a) = observe "named" (v : a)
let outer v = let inner w = observe "inner" (v, w) in use (inner Red); use (inner 'c')
let bundle = ((fun v -> observe "bundle" v), 0)

module Sealed : sig
  type 'a t
  val of_list : 'a list -> 'a t
  val show : 'a t -> unit
  val only_colours : colour -> colour
end = struct
  type 'a t = 'a list
  let of_list items = items
  let show items = use (observe "sealed" items)
  let only_colours v = observe "narrowed" v
end

module Twice (X : sig type t val v : t val spy : 'a -> 'a end) = struct
  let through v = X.spy v
  let run () = use (observe "functor" X.v); use (through [ X.v ])
end

module A = Twice (struct type t = colour let v = Green let spy v = observe "argument" v end)
module B = Twice (struct type t = string let v = "b" let spy v = v end)

let () =
  use (alias "alias" Green);
  use (pairs "pairs" Red 1.5);
  use (other [ Red; Green ]);
  walk (Nest (Red, Nest ((Green, Red), Flat)));
  use (named Green);
  outer true;
  use (fst bundle Red);
  Sealed.(show (of_list [ Green ]); use (only_colours Red));
  A.run ();
  B.run ();
  use (List.map (spy "mapped") [ Red; Green ]);
  print_endline "done"
