(* The names that need no module. *)

include Basics
include Channels

exception Exit

let ( ^ ) = Text.( ^ )

let string_of_bool = Formats.bool
let string_of_int = Numerals.string_of_int
let string_of_float = Numerals.string_of_float
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let int_of_string_opt = Numerals.int_of_string_opt
let float_of_string_opt = Numerals.float_of_string_opt
let bool_of_string text = match bool_of_string_opt text with Some truth -> truth | None -> invalid_arg "bool_of_string"
let int_of_string text = match int_of_string_opt text with Some number -> number | None -> failwith "int_of_string"
let float_of_string text = match float_of_string_opt text with Some number -> number | None -> failwith "float_of_string"

let _end_line channel = output_char channel '\n'; flush channel

let print_char char = output_char stdout char
let print_string text = output_string stdout text
let print_bytes bytes = output_bytes stdout bytes
let print_int number = print_string (string_of_int number)
let print_float number = print_string (string_of_float number)
let print_newline () = _end_line stdout
let print_endline text = print_string text; print_newline ()

let prerr_char char = output_char stderr char
let prerr_string text = output_string stderr text
let prerr_bytes bytes = output_bytes stderr bytes
let prerr_int number = prerr_string (string_of_int number)
let prerr_float number = prerr_string (string_of_float number)
let prerr_newline () = _end_line stderr
let prerr_endline text = prerr_string text; prerr_newline ()

let read_line () = flush stdout; input_line stdin
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())

type ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'd, 'e, 'f) Formats.format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "identity"
let string_of_format (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) = format.Formats.source

let ( ^^ ) (first : ('a, 'b, 'c, 'd, 'e, 'f) format6) (second : ('f, 'b, 'c, 'e, 'g, 'h) format6)
  : ('a, 'b, 'c, 'd, 'g, 'h) format6 =
  let open Formats in
  { source = first.source ^ "%," ^ second.source;
    run = (fun finish -> first.run (fun front -> second.run (fun back -> finish (front @ back)))) }

let exit = Ending.exit
let at_exit = Ending.at_exit
