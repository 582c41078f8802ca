(** Values that are computed when first needed. An exception is kept, and raised again by each later [force]. *)

open Suspensions

type 'a t = 'a lazy_t

exception Undefined = Undefined

let force : 'a t -> 'a = force
let force_val = force
let from_fun compute : 'a t = lazy (compute ())
let from_val (value : 'a) : 'a t = _seq value (lazy value)
let is_val : 'a t -> bool = is_val
let map change suspension : 'b t = lazy (change (force suspension))

let map_val change suspension =
  if is_val suspension then from_val (change (force suspension)) else map change suspension

let lazy_from_fun = from_fun
let lazy_from_val = from_val
let lazy_is_val = is_val
