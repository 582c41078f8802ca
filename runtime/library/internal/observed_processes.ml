(* A process's function, observed from each side. Each entry is tied to the child's number, so that the reader of the
   logs can set what one side produced against what the other used. *)

open Ending
open Observing

let parent_side_kind = 12 (* as in runtime/observe/log_format.py *)
let child_side_kind = 13

(* Gives the line of the one call. *)
let open_call side child label =
  let label = Text.join "_" [ assume (force label); Numerals.string_of_int (Messaging.self ()) ] in
  let line = new_entry (inspect label) in
  exclusively (fun () ->
      let _ = if child > 0 then event side line child else 0 in
      let _ = if entered line 0 then event function_kind line 0 else 0 in
      event fun_kind line 0)

let serve types label work argument =
  let types : descriptor = Processes.demanded types and work = inspect work and argument = inspect argument in
  match at types.shapes 0 with
  | Function (input, output) ->
    let call = open_call child_side_kind (Messaging.self ()) (inspect label) in
    let given = if _by_need then delay (watch types input call 0 argument) else watch types input call 0 argument in
    assume (watch types output call 1 (delay ((assume (force work) : value -> value) given)))
  | _ -> assert false

let spawn types label work argument =
  let types : descriptor = Processes.demanded types and argument = inspect argument in
  match at types.shapes 0 with
  | Function (input, output) ->
    let child = Processes.new_process () in
    let call = open_call parent_side_kind child (inspect label) in
    let given = if _by_need then delay (watch types input call 0 argument) else watch types input call 0 argument in
    let result = field (Processes.instantiate child types (inspect work) given) 0 in
    assume (Processes.suspended (delay (watch types output call 1 result)))
  | _ -> assert false
