(** Operations on any object. *)

external _as_block : < .. > -> Objects.block = "identity"
external _as_object : Objects.block -> < .. > = "identity"

let copy (original : < .. > as 'a) : 'a = _as_object (Objects.copy (_as_block original))
let id object_ = Objects.id (_as_block object_)
