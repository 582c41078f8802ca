(** Combinators. *)

external id : 'a -> 'a = "identity"
let const value _ = value
let flip f a b = f b a
let negate holds value = not (holds value)

exception Finally_raised of exn

let protect ~finally work =
  let finish () : unit = try finally () with raised -> raise (Finally_raised raised) in
  match work () with
  | result -> finish (); result
  | exception raised -> finish (); raise raised

let _added_after_4_13 = ()

let compose outer inner value = outer (inner value)
