(** Mutable strings. *)

type t = bytes

external length : bytes -> int = "string_length"
external get : bytes -> int -> char = "string_get"
external unsafe_get : bytes -> int -> char = "string_unsafe_get"
external unsafe_set : bytes -> int -> char -> unit = "bytes_unsafe_set"
external unsafe_blit : bytes -> int -> bytes -> int -> int -> unit = "bytes_blit"
external unsafe_blit_string : string -> int -> bytes -> int -> int -> unit = "bytes_blit"
external unsafe_fill : bytes -> int -> int -> char -> unit = "bytes_fill"
external unsafe_to_string : bytes -> string = "identity"
external unsafe_of_string : string -> bytes = "identity"
external _text : bytes -> string = "identity"
external _bytes : string -> bytes = "identity"

let set = String.set
let create = String.create
let make count char = _bytes (String.make count char)
let init count char_for = _bytes (String.init count char_for)
let empty = Text.create 0
let of_string = String.to_bytes
let to_string = String.of_bytes
let copy bytes = of_string (_text bytes)
let sub_string bytes first count = String.sub (_text bytes) first count
let sub bytes first count = _bytes (sub_string bytes first count)
let fill = String.fill
let blit_string = String.blit

let blit source first target position count =
  if Text.is_range (length source) first count && Text.is_range (length target) position count
  then unsafe_blit source first target position count
  else invalid_arg "Bytes.blit"

let extend bytes left right =
  let sum a b = if a lxor b >= 0 && a lxor (a + b) < 0 then invalid_arg "Bytes.extend" else a + b in
  let extended = create (sum (sum (length bytes) left) right) in
  let first = if left < 0 then -max left (-length bytes) else 0 and position = max 0 left in
  let count = min (length bytes - first) (length extended - position) in
  if count > 0 then unsafe_blit bytes first extended position count;
  extended

let concat separator parts = _bytes (String.concat (_text separator) (List.map _text parts))
let cat front back = _bytes (_text front ^ _text back)
let iter visit bytes = String.iter visit (_text bytes)
let iteri visit bytes = String.iteri visit (_text bytes)
let map change bytes = _bytes (String.map change (_text bytes))
let mapi change bytes = _bytes (String.mapi change (_text bytes))
let fold_left combine initial bytes = String.fold_left combine initial (_text bytes)
let fold_right combine bytes initial = String.fold_right combine (_text bytes) initial
let for_all holds bytes = String.for_all holds (_text bytes)
let exists holds bytes = String.exists holds (_text bytes)
let trim bytes = of_string (String.trim (_text bytes))
let escaped bytes = of_string (String.escaped (_text bytes))
let index bytes char = String.index (_text bytes) char
let index_opt bytes char = String.index_opt (_text bytes) char
let rindex bytes char = String.rindex (_text bytes) char
let rindex_opt bytes char = String.rindex_opt (_text bytes) char
let index_from bytes first char = String.index_from (_text bytes) first char
let index_from_opt bytes first char = String.index_from_opt (_text bytes) first char
let rindex_from bytes last char = String.rindex_from (_text bytes) last char
let rindex_from_opt bytes last char = String.rindex_from_opt (_text bytes) last char
let contains bytes char = String.contains (_text bytes) char
let contains_from bytes first char = String.contains_from (_text bytes) first char
let rcontains_from bytes last char = String.rcontains_from (_text bytes) last char
let uppercase_ascii bytes = _bytes (String.uppercase_ascii (_text bytes))
let lowercase_ascii bytes = _bytes (String.lowercase_ascii (_text bytes))
let capitalize_ascii bytes = _bytes (String.capitalize_ascii (_text bytes))
let uncapitalize_ascii bytes = _bytes (String.uncapitalize_ascii (_text bytes))
let uppercase bytes = _bytes (String.uppercase (_text bytes))
let lowercase bytes = _bytes (String.lowercase (_text bytes))
let capitalize bytes = _bytes (String.capitalize (_text bytes))
let uncapitalize bytes = _bytes (String.uncapitalize (_text bytes))
let starts_with ~prefix bytes = String.starts_with ~prefix:(_text prefix) (_text bytes)
let ends_with ~suffix bytes = String.ends_with ~suffix:(_text suffix) (_text bytes)
let split_on_char separator bytes = List.map _bytes (String.split_on_char separator (_text bytes))
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let to_seq bytes = String.to_seq (_text bytes)
let to_seqi bytes = String.to_seqi (_text bytes)
let of_seq chars = _bytes (String.of_seq chars)

(* Integers in binary *)

let get_uint8 bytes i = String.get_uint8 (_text bytes) i
let get_int8 bytes i = String.get_int8 (_text bytes) i
let get_uint16_le bytes i = String.get_uint16_le (_text bytes) i
let get_uint16_be bytes i = String.get_uint16_be (_text bytes) i
let get_int16_le bytes i = String.get_int16_le (_text bytes) i
let get_int16_be bytes i = String.get_int16_be (_text bytes) i
let get_int32_le bytes i = String.get_int32_le (_text bytes) i
let get_int32_be bytes i = String.get_int32_be (_text bytes) i
let get_int64_le bytes i = String.get_int64_le (_text bytes) i
let get_int64_be bytes i = String.get_int64_be (_text bytes) i
let get_uint16_ne = get_uint16_le
let get_int16_ne = get_int16_le
let get_int32_ne = get_int32_le
let get_int64_ne = get_int64_le

let _write ~big_endian size bytes first number =
  if not (Text.is_range (length bytes) first size) then invalid_arg "index out of bounds";
  for place = 0 to size - 1 do
    let byte = Wide.to_int (Wide.shift_right number (8 * place)) land 255 in
    unsafe_set bytes (first + if big_endian then size - 1 - place else place) (_unsafe_char byte)
  done

let set_int8 bytes i number = set bytes i (_unsafe_char (number land 255))
let set_int16_le bytes i number = _write ~big_endian:false 2 bytes i (Wide.of_int number)
let set_int16_be bytes i number = _write ~big_endian:true 2 bytes i (Wide.of_int number)
let set_int32_le bytes i number = _write ~big_endian:false 4 bytes i (Wide.of_int32 number)
let set_int32_be bytes i number = _write ~big_endian:true 4 bytes i (Wide.of_int32 number)
let set_int64_le bytes i number = _write ~big_endian:false 8 bytes i number
let set_int64_be bytes i number = _write ~big_endian:true 8 bytes i number
let set_uint8 = set_int8
let set_uint16_le = set_int16_le
let set_uint16_be = set_int16_be
let set_uint16_ne = set_int16_le
let set_int16_ne = set_int16_le
let set_int32_ne = set_int32_le
let set_int64_ne = set_int64_le

let _added_after_4_13 = ()

let get_utf_8_uchar bytes i = String.get_utf_8_uchar (_text bytes) i
let is_valid_utf_8 bytes = String.is_valid_utf_8 (_text bytes)
let get_utf_16be_uchar bytes i = String.get_utf_16be_uchar (_text bytes) i
let get_utf_16le_uchar bytes i = String.get_utf_16le_uchar (_text bytes) i
let is_valid_utf_16be bytes = String.is_valid_utf_16be (_text bytes)
let is_valid_utf_16le bytes = String.is_valid_utf_16le (_text bytes)

(* These give how many bytes they wrote, which is 0 if the character does not fit. *)
let _if_room bytes first size write =
  ignore (get bytes first); (* for its check *)
  if size > length bytes - first then 0 else (write (); size)

let set_utf_8_uchar bytes first char =
  let code = Uchar.to_int char and following = Uchar.utf_8_byte_length char - 1 in
  _if_room bytes first (following + 1) (fun () ->
      set_uint8 bytes first (if following = 0 then code else (0xFF80 lsr following) lor (code lsr (6 * following)));
      for i = 1 to following do
        set_uint8 bytes (first + i) (0x80 lor ((code lsr (6 * (following - i))) land 0x3F))
      done)

let _set_utf_16 set_unit bytes first char =
  let beyond = Uchar.to_int char - 0x10000 in
  _if_room bytes first (Uchar.utf_16_byte_length char) (fun () ->
      if beyond < 0 then set_unit bytes first (Uchar.to_int char)
      else begin
        set_unit bytes first (0xD800 lor (beyond lsr 10));
        set_unit bytes (first + 2) (0xDC00 lor (beyond land 0x3FF))
      end)

let set_utf_16be_uchar bytes first char = _set_utf_16 set_uint16_be bytes first char
let set_utf_16le_uchar bytes first char = _set_utf_16 set_uint16_le bytes first char
