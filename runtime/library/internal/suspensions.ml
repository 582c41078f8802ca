(* Lazy values. frontend/infer_expressions.py makes them. *)

type state = Delayed | Forced | Running | Failed

(* What [contents] holds depends on the state: a function, the value, nothing, or an exception. *)
type 'a cell = { mutable state : state; mutable contents : 'a }

external cell : 'a lazy_t -> 'b cell = "identity"
external of_cell : 'a cell -> 'a lazy_t = "identity"

exception Undefined

(* The optimiser must not take the cell apart, since it would give [contents] one representation. *)
external hidden : 'a -> 'a = "opaque"

let evaluate suspension : unit =
  let suspension = hidden suspension in
  match (cell suspension).state with
  | Forced -> ()
  | Running -> raise Undefined
  | Failed -> raise (cell suspension).contents
  | Delayed -> (
      let compute : unit -> 'a = (cell suspension).contents in
      (cell suspension).state <- Running;
      (cell suspension).contents <- (); (* so that what only [compute] holds can be collected while it runs *)
      match compute () with
      | value -> (cell suspension).contents <- value; (cell suspension).state <- Forced
      | exception raised -> (cell suspension).contents <- raised; (cell suspension).state <- Failed; raise raised)

let force (suspension : 'a lazy_t) : 'a =
  if (cell suspension).state <> Forced then evaluate suspension;
  (cell suspension).contents
