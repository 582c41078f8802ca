(** Formatted output. A literal format is compiled, not interpreted. *)

open Formats

let rec _output channel = function
  | [] -> ()
  | piece :: rest ->
    (match piece with
     | Literal text | Text text -> output_string channel text
     | Flush -> flush channel
     | Action print -> print channel);
    _output channel rest

let rec _texts = function
  | [] -> []
  | (Literal text | Text text) :: rest -> text :: _texts rest
  | Flush :: rest -> _texts rest
  | Action print :: rest -> let text = print () in text :: _texts rest

let kfprintf finish channel (format : ('a, out_channel, unit, 'd) format4) =
  format._run (fun pieces -> _output channel pieces; finish channel)

let fprintf channel (format : ('a, out_channel, unit) format) = format._run (fun pieces -> _output channel pieces)
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format

let ksprintf finish (format : ('a, unit, string, 'd) format4) =
  format._run (fun pieces -> finish (Text.join "" (_texts pieces)))

let kprintf = ksprintf
let sprintf (format : ('a, unit, string) format) = ksprintf (fun text -> text) format

let kbprintf finish buffer (format : ('a, Buffer.t, unit, 'd) format4) =
  let add = function
    | Literal text | Text text -> Buffer.add_string buffer text
    | Flush -> ()
    | Action print -> print buffer
  in
  format._run (fun pieces -> List.iter add pieces; finish buffer)

let bprintf buffer (format : ('a, Buffer.t, unit) format) = kbprintf ignore buffer format

let ikfprintf finish (target : 'b) (format : ('a, 'b, 'c, 'd) format4) = format._run (fun _ -> finish target)
let ifprintf target format = ikfprintf ignore target format
let ikbprintf finish buffer (format : ('a, Buffer.t, unit, 'd) format4) = ikfprintf finish buffer format
let ibprintf buffer (format : ('a, Buffer.t, unit) format) = ifprintf buffer format
