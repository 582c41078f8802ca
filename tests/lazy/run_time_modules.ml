(* A package is evaluated when a part of it is demanded, and so is each part. *)
module type STREAM = sig val items : int list val broken : int exception Done of int end

let from start =
  (module struct
    let () = print_endline "made"
    let rec items = start :: List.map succ items
    let broken = failwith "never demanded"
    exception Done of int
  end : STREAM)

let choose first (module A : STREAM) (module B : STREAM) =
  if first then try raise (A.Done (List.nth A.items 3)) with A.Done n -> n else List.hd B.items

let () = Printf.printf "%d\n" (choose true (from 10) (failwith "nor this"))

module type GREET = functor (S : STREAM) -> sig end

module Greet = (val (module functor (S : STREAM) -> struct let () = print_endline "applied" end : GREET))
module _ = Greet (val from 0)

module rec Evens : sig val from : int -> int list end = struct let from n = n :: Odds.from (n + 1) end
and Odds : sig val from : int -> int list end = struct let from n = -n :: Evens.from (n + 1) end

let () = Printf.printf "%d\n" (List.nth (Evens.from 0) 5)
