(* What a program may declare with `external`, but has no name in the public modules (see
   frontend/inference/builtin_names.py). *)

external field1 : 'a -> 'b = "mutable_field:1"
external set_field1 : 'a -> 'b -> unit = "set_field:1"

let swap16 number = ((number land 0xFF) lsl 8) lor ((number lsr 8) land 0xFF)

let swap64 number =
  let exchange mask distance number =
    Int64.(logor (shift_left (logand number mask) distance) (logand (shift_right_logical number distance) mask))
  in
  number |> exchange 0x00FF00FF00FF00FFL 8 |> exchange 0x0000FFFF0000FFFFL 16 |> exchange 0xFFFFFFFFL 32

let swap32 number = Int64.(to_int32 (shift_right (swap64 (of_int32 number)) 32))
let swap_native number = Int64.(to_nativeint (swap64 (of_nativeint number)))

let big_endian () = Sys.big_endian
let word_size () = Sys.word_size
let int_size () = Sys.int_size
let max_array_length () = Sys.max_array_length
let is_unix () = Sys.unix
let is_windows () = Sys.win32
let backend_type () = Sys.backend_type
let random_seed () = [| System.clock System.time_of_day; System.clock System.cpu_time |]

(* Numbers, by a format of C's that has one conversion *)

external print_float : bytes -> int -> string -> float -> int = "C int snprintf"
external print_int64 : bytes -> int -> string -> int64 -> int = "C int snprintf"

(* [size] is what C needs before the conversion's letter. Nothing else of the format may ask C for an argument. *)
let printed print ~letters ~size format number =
  let percent = Text.skip (fun char -> char <> '%') format 0 in
  let options = Text.skip (String.contains "-+ #.0123456789") format (percent + 1) in
  let letter = Text.skip (String.contains "lnL") format options in
  let is_conversion = letter < String.length format && String.contains letters format.[letter] in
  if (not is_conversion) || String.contains_from format letter '%' then invalid_arg "bad format for a number";
  let format = Text.join "" [ Text.sub format 0 options; size; Text.from format letter ] in
  let rec attempt room =
    let buffer = Bytes.create room in
    let needed = print buffer room format number in
    if needed < room then Bytes.sub_string buffer 0 needed else attempt (needed + 1)
  in
  attempt 32

let format_float format number = printed print_float ~letters:"eEfFgGaA" ~size:"" format number
let format_int64 format number = printed print_int64 ~letters:"diuxXo" ~size:"l" format number
let format_nativeint format number = format_int64 format (Int64.of_nativeint number)

let within mask format number =
  let is_unsigned = String.exists (String.contains "uxXo") (Text.from format (max 0 (String.length format - 1))) in
  format_int64 format (if is_unsigned then Int64.logand number mask else number)

let format_int format number = within Int64.max_int format (Int64.of_int number)
let format_int32 format number = within 0xFFFFFFFFL format (Int64.of_int32 number)
