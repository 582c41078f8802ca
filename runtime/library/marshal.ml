(** Values as bytes, in OCaml's format. Functions and formats cannot be written. An [int32], an exception or a lazy
    value is written in this runtime's own layout, so OCaml cannot read it; nor can the last two be read from OCaml. *)

type extern_flags = No_sharing | Closures | Compat_32

let to_string value flags =
  Serial.to_string ~sharing:(not (List.mem No_sharing flags)) ~for_32_bits:(List.mem Compat_32 flags) value

let to_bytes value flags = Text.thaw (to_string value flags)
let to_channel channel value flags = output_string channel (to_string value flags)

let to_buffer buffer first room value flags =
  if not (Text.is_range (Bytes.length buffer) first room) then invalid_arg "Marshal.to_buffer: substring out of bounds";
  let text = to_string value flags in
  if String.length text > room then failwith "Marshal.to_buffer: buffer overflow";
  Text.blit text 0 buffer first (String.length text);
  String.length text

let header_size = Serial.header_size

let data_size bytes first =
  if Text.is_range (Bytes.length bytes) first header_size then
    Serial.data_size "Marshal.data_size" (Text.freeze bytes) first
  else invalid_arg "Marshal.data_size"

let total_size bytes first = header_size + data_size bytes first

let from_bytes bytes first =
  let holds = Text.is_range (Bytes.length bytes) first in
  if holds header_size && holds (total_size bytes first) then Serial.of_string "input_value" (Text.freeze bytes) first
  else invalid_arg "Marshal.from_bytes"

let from_string text first = from_bytes (Text.thaw text) first
let from_channel = Serial.input
