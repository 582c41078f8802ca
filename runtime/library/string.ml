(** Immutable strings of bytes. *)

type t = string

external length : string -> int = "string_length"
external get : string -> int -> char = "string_get"
external unsafe_get : string -> int -> char = "string_unsafe_get"
external unsafe_set : bytes -> int -> char -> unit = "bytes_unsafe_set"
external unsafe_blit : string -> int -> bytes -> int -> int -> unit = "bytes_blit"
external unsafe_fill : bytes -> int -> int -> char -> unit = "bytes_fill"

let create count = if count < 0 || count > Text.max_length then invalid_arg "Bytes.create" else Text.create count

let empty = ""

let make count char =
  let made = create count in
  Text.fill made 0 count char;
  Text.freeze made

let init count char_for =
  let made = create count in
  for i = 0 to count - 1 do Text.set made i (char_for i) done;
  Text.freeze made

let copy text = Text.from text 0
let of_bytes bytes = copy (Text.freeze bytes)
let to_bytes text = Text.thaw (copy text)
let concat = Text.join
let cat = Text.( ^ )

let sub text first count =
  if Text.is_range (length text) first count then Text.sub text first count else invalid_arg "String.sub / Bytes.sub"

let blit source first target position count =
  if Text.is_range (length source) first count && Text.is_range (length (Text.freeze target)) position count
  then Text.blit source first target position count
  else invalid_arg "String.blit / Bytes.blit_string"

let set bytes position char =
  ignore (get (Text.freeze bytes) position); (* for its check *)
  Text.set bytes position char

let fill bytes first count char =
  if Text.is_range (length (Text.freeze bytes)) first count then Text.fill bytes first count char
  else invalid_arg "String.fill / Bytes.fill"

let iter visit text = for i = 0 to length text - 1 do (visit (unsafe_get text i) : unit) done
let iteri visit text = for i = 0 to length text - 1 do (visit i (unsafe_get text i) : unit) done
let map = Text.map
let mapi change text = init (length text) (fun i -> change i (unsafe_get text i))

let fold_left combine initial text =
  let rec from i total = if i = length text then total else from (i + 1) (combine total (unsafe_get text i)) in
  from 0 initial

let fold_right combine text initial =
  let rec from i total = if i < 0 then total else from (i - 1) (combine (unsafe_get text i) total) in
  from (length text - 1) initial

let for_all holds text = Text.skip holds text 0 = length text
let exists holds text = not (for_all (fun char -> not (holds char)) text)

let trim text =
  let is_blank = function ' ' | '\012' | '\n' | '\r' | '\t' -> true | _ -> false in
  let first = Text.skip is_blank text 0 in
  let rec stop i = if i > first && is_blank (unsafe_get text (i - 1)) then stop (i - 1) else i in
  let count = stop (length text) - first in
  if count = length text then text else Text.sub text first count

let escaped = Text.escaped

let _change_first change text = mapi (fun i char -> if i = 0 then change char else char) text
let uppercase_ascii text = map Char.uppercase_ascii text
let lowercase_ascii text = map Char.lowercase_ascii text
let capitalize_ascii text = _change_first Char.uppercase_ascii text
let uncapitalize_ascii text = _change_first Char.lowercase_ascii text
let uppercase text = map Char.uppercase text
let lowercase text = map Char.lowercase text
let capitalize text = _change_first Char.uppercase text
let uncapitalize text = _change_first Char.lowercase text

(* Both searches give -1 for a character that is absent; [name] is the caller's, for the error. *)
let _forwards name text first (wanted : char) =
  if first < 0 || first > length text then invalid_arg name;
  let found = Text.skip (fun char -> char <> wanted) text first in
  if found < length text then found else -1

let _backwards name text last (wanted : char) =
  if last < -1 || last >= length text then invalid_arg name;
  let rec from i = if i >= 0 && unsafe_get text i <> wanted then from (i - 1) else i in
  from last

let _required position = if position < 0 then raise Not_found else position
let _optional position = if position < 0 then None else Some position

let index_from text first char = _required (_forwards "String.index_from / Bytes.index_from" text first char)

let index_from_opt text first char =
  _optional (_forwards "String.index_from_opt / Bytes.index_from_opt" text first char)

let rindex_from text last char = _required (_backwards "String.rindex_from / Bytes.rindex_from" text last char)

let rindex_from_opt text last char =
  _optional (_backwards "String.rindex_from_opt / Bytes.rindex_from_opt" text last char)

let index text char = index_from text 0 char
let index_opt text char = index_from_opt text 0 char
let rindex text char = rindex_from text (length text - 1) char
let rindex_opt text char = rindex_from_opt text (length text - 1) char
let contains_from text first char = _forwards "String.contains_from / Bytes.contains_from" text first char >= 0
let contains text char = contains_from text 0 char

let rcontains_from text last char =
  let name = "String.rcontains_from / Bytes.rcontains_from" in
  if last < 0 then invalid_arg name else _backwards name text last char >= 0

let split_on_char separator text =
  let rec from first =
    let stop = Text.skip (fun char -> char <> separator) text first in
    let part = Text.sub text first (stop - first) in
    if stop = length text then [ part ] else part :: from (stop + 1)
  in
  from 0

let equal (a : t) (b : t) = a = b
let compare (a : t) (b : t) = compare a b

let _has_at text first part =
  let rec from i = i = length part || (unsafe_get text (first + i) = unsafe_get part i && from (i + 1)) in
  length part <= length text && from 0

let starts_with ~prefix text = _has_at text 0 prefix
let ends_with ~suffix text = _has_at text (length text - length suffix) suffix

(* Sequences *)

let to_seq text = Seq._indexed (unsafe_get text) 0 (fun () -> length text)
let to_seqi text = Seq._indexed (fun i -> (i, unsafe_get text i)) 0 (fun () -> length text)

let of_seq chars =
  let room = ref (Text.create 32) in
  let append count char =
    if count = length (Text.freeze !room) then room := Text.thaw (Text.freeze !room ^ Text.freeze !room);
    Text.set !room count char;
    count + 1
  in
  let count = Seq.fold_left append 0 chars in
  Text.sub (Text.freeze !room) 0 count

(* Integers in binary *)

let _read ~big_endian size text first =
  if not (Text.is_range (length text) first size) then invalid_arg "index out of bounds";
  let number = ref 0L in
  for place = 0 to size - 1 do
    let byte = Char.code (unsafe_get text (first + if big_endian then size - 1 - place else place)) in
    number := Wide.(logor !number (shift_left (of_int byte) (8 * place)))
  done;
  !number

let _signed bits number = (number lsl (63 - bits)) asr (63 - bits)
let get_uint8 text i = Char.code (get text i)
let get_int8 text i = _signed 8 (get_uint8 text i)
let get_uint16_le text i = Wide.to_int (_read ~big_endian:false 2 text i)
let get_uint16_be text i = Wide.to_int (_read ~big_endian:true 2 text i)
let get_int16_le text i = _signed 16 (get_uint16_le text i)
let get_int16_be text i = _signed 16 (get_uint16_be text i)
let get_int32_le text i = Wide.to_int32 (_read ~big_endian:false 4 text i)
let get_int32_be text i = Wide.to_int32 (_read ~big_endian:true 4 text i)
let get_int64_le text i = _read ~big_endian:false 8 text i
let get_int64_be text i = _read ~big_endian:true 8 text i
let get_uint16_ne = get_uint16_le
let get_int16_ne = get_int16_le
let get_int32_ne = get_int32_le
let get_int64_ne = get_int64_le

let _added_after_4_13 = ()

let seeded_hash seed (text : t) = _seeded_hash seed text
let hash text = seeded_hash 0 text

(* The second byte's range rules out overlong forms, surrogates, and what lies past U+10FFFF. *)
let get_utf_8_uchar text first =
  let lead = get_uint8 text first in
  let size =
    if lead < 0x80 then 1
    else if lead < 0xC2 || lead > 0xF4 then 0
    else if lead < 0xE0 then 2
    else if lead < 0xF0 then 3
    else 4
  in
  let rec continue code count low high =
    if count = size then Uchar.utf_decode size (Uchar.unsafe_of_int code)
    else
      let byte = if first + count < length text then get_uint8 text (first + count) else 0 in
      if size = 0 || byte < low || byte > high then Uchar.utf_decode_invalid count
      else continue ((code lsl 6) lor (byte land 0x3F)) (count + 1) 0x80 0xBF
  in
  let low = match lead with 0xE0 -> 0xA0 | 0xF0 -> 0x90 | _ -> 0x80 in
  let high = match lead with 0xED -> 0x9F | 0xF4 -> 0x8F | _ -> 0xBF in
  continue (lead land (0xFF lsr size)) 1 low high

let _get_utf_16 unit_at text first =
  ignore (get text first); (* for its check *)
  let left = length text - first in
  let lead = if left < 2 then 0 else unit_at text first in
  if left < 2 then Uchar.utf_decode_invalid left
  else if lead < 0xD800 || lead > 0xDFFF then Uchar.utf_decode 2 (Uchar.unsafe_of_int lead)
  else if lead > 0xDBFF then Uchar.utf_decode_invalid 2
  else if left < 4 then Uchar.utf_decode_invalid left
  else
    let trail = unit_at text (first + 2) in
    if trail < 0xDC00 || trail > 0xDFFF then Uchar.utf_decode_invalid 2
    else Uchar.utf_decode 4 (Uchar.unsafe_of_int (0x10000 + ((lead land 0x3FF) lsl 10) + (trail land 0x3FF)))

let get_utf_16be_uchar text first = _get_utf_16 get_uint16_be text first
let get_utf_16le_uchar text first = _get_utf_16 get_uint16_le text first

let _is_valid decode text =
  let rec from i =
    i = length text
    ||
    let decoded = decode text i in
    Uchar.utf_decode_is_valid decoded && from (i + Uchar.utf_decode_length decoded)
  in
  from 0

let is_valid_utf_8 text = _is_valid get_utf_8_uchar text
let is_valid_utf_16be text = _is_valid get_utf_16be_uchar text
let is_valid_utf_16le text = _is_valid get_utf_16le_uchar text
