(** Values seen without their types. Nothing here is checked. *)

type t

external repr : 'a -> t = "retype"
external obj : t -> 'a = "retype"
external magic : 'a -> 'b = "magic"
