(* What the REPL and Python call. *)

open Ending

(* A string, whose room the host then fills with blocks of its own. *)
let allocate length = Text.create length

(* As OCaml's toplevel does, this also empties Format's standard formatters. *)
let flush () = !before_flushing (); Channels.flush_all ()

(* [pack] holds a function, then its arguments. *)
let apply pack =
  let rec from i result =
    if i = size pack then result else from (i + 1) ((assume result : value -> value) (field pack i))
  in
  match from 1 (field pack 0) with
  | result -> flush (); result
  | exception raised -> flush (); raise raised

type line = Ended | Blocked | Line of string

(* The REPL reads piped phrases from the channel that they themselves read from. *)
let next_line () =
  try Line (Channels.input_line Channels.stdin) with End_of_file | Sys_error _ -> Ended | Sys_blocked_io -> Blocked

(* For printing, in a lazy session, where this module demands its arguments. *)
let demand (_ : value) = ()
