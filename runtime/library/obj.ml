(** Values seen without their types. Nothing here is checked. *)

type t

external repr : 'a -> t = "magic"
external obj : t -> 'a = "magic"
external magic : 'a -> 'b = "magic"
