(** A value, or the reason that there is none. *)

let ok value = Ok value
let error reason = Error reason
let fold ~ok ~error = function Ok value -> ok value | Error reason -> error reason
let value result ~default = match result with Ok value -> value | Error _ -> default
let get_ok = function Ok value -> value | Error _ -> invalid_arg "result is Error _"
let get_error = function Error reason -> reason | Ok _ -> invalid_arg "result is Ok _"
let bind result next = match result with Ok value -> next value | Error _ as failed -> failed
let join nested = bind nested (fun inner -> inner)
let map change result = bind result (fun value -> Ok (change value))
let map_error change = function Error reason -> Error (change reason) | Ok _ as fine -> fine
let iter visit result = fold ~ok:visit ~error:ignore result
let iter_error visit result = fold ~ok:ignore ~error:visit result
let is_ok = function Ok _ -> true | Error _ -> false
let is_error result = not (is_ok result)

let equal ~ok ~error (first : ('a, 'e) result) (second : ('a, 'e) result) =
  match first, second with Ok a, Ok b -> ok a b | Error a, Error b -> error a b | _ -> false

let compare ~ok ~error (first : ('a, 'e) result) (second : ('a, 'e) result) =
  match first, second with
  | Ok a, Ok b -> ok a b
  | Error a, Error b -> error a b
  | _ -> compare (is_error first) (is_error second)

let to_option = function Ok value -> Some value | Error _ -> None
let to_list = function Ok value -> [ value ] | Error _ -> []
let to_seq = function Ok value -> Seq.return value | Error _ -> Seq.empty

(* Last, so that the types above are shown under their usual name. *)
type ('a, 'e) t = ('a, 'e) result = Ok of 'a | Error of 'e
