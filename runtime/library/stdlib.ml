(** The names that need no module. *)

include Basics
include Channels

exception Exit

type floatarray = float array

let ( ^ ) = Text.( ^ )

let string_of_bool = Formats.bool
let string_of_int = Numerals.string_of_int
let string_of_float = Numerals.string_of_float
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let int_of_string_opt = Numerals.int_of_string_opt
let float_of_string_opt = Numerals.float_of_string_opt
let bool_of_string text = match bool_of_string_opt text with Some truth -> truth | None -> invalid_arg "bool_of_string"
let int_of_string text = match int_of_string_opt text with Some number -> number | None -> failwith "int_of_string"

let float_of_string text =
  match float_of_string_opt text with Some number -> number | None -> failwith "float_of_string"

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
let string_of_format (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) = format.Formats._source

let ( ^^ ) (first : ('a, 'b, 'c, 'd, 'e, 'f) format6) (second : ('f, 'b, 'c, 'e, 'g, 'h) format6)
  : ('a, 'b, 'c, 'd, 'g, 'h) format6 =
  let open Formats in
  keyed (first._source ^ "%," ^ second._source) (fun finish ->
      first._run (fun front -> second._run (fun back -> finish (front @ back))))

let output_value channel value = output_string channel (Serial.to_string ~sharing:true ~for_32_bits:false value)
let input_value = Serial.input

external __LOC__ : string = "location"
external __FILE__ : string = "location"
external __LINE__ : int = "location"
external __MODULE__ : string = "location"
external __POS__ : string * int * int * int = "location"

module LargeFile = struct
  let seek_out channel position = seek_out channel (Wide.to_int position)
  let pos_out channel = Wide.of_int (pos_out channel)
  let out_channel_length channel = Wide.of_int (out_channel_length channel)
  let seek_in channel position = seek_in channel (Wide.to_int position)
  let pos_in channel = Wide.of_int (pos_in channel)
  let in_channel_length channel = Wide.of_int (in_channel_length channel)
end

let exit = Ending.exit
let at_exit = Ending.at_exit

let _gives_way = ()

external __FUNCTION__ : string = "location"
external __LOC_OF__ : 'a -> string * 'a = "location"
external __LINE_OF__ : 'a -> int * 'a = "location"
external __POS_OF__ : 'a -> (string * int * int * int) * 'a = "location"

let do_at_exit = Ending.finish
let unsafe_really_input = really_input
let valid_float_lexem = Numerals.with_point

(* Mini-ML's own. They too must not hide a name that an OCaml program has. *)
let _added_after_4_13 = ()

external seq : 'a -> 'b -> 'b = "seq"
external par : 'a -> 'b -> 'b = "par"
external observe : string -> 'a -> 'a = "observe"
