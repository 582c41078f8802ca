(** Truth values. *)

external not : bool -> bool = "not"
external ( && ) : bool -> bool -> bool = "and"
external ( || ) : bool -> bool -> bool = "or"
external equal : bool -> bool -> bool = "value_eq"
external compare : bool -> bool -> int = "value_compare"
let to_int truth = if truth then 1 else 0
let to_float truth = if truth then 1. else 0.
let to_string = string_of_bool

let _added_after_4_13 = ()

let seeded_hash seed (truth : bool) = _seeded_hash seed truth
let hash truth = seeded_hash 0 truth

(* Last, so that the types above are shown under their usual name. *)
type t = bool = false | true
