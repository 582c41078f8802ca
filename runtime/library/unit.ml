(** The type with one value. *)

let equal () () = true
let compare () () = 0
let to_string () = "()"

(* Last, so that the types above are shown under their usual name. *)
type t = unit = ()
