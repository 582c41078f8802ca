(** Unicode scalar values. *)

include (
  struct
    type t = int

    let unsafe_of_int code = code
    let to_int char = char
  end :
  sig
    type t

    val unsafe_of_int : int -> t
    val to_int : t -> int
  end)

let min = unsafe_of_int 0
let max = unsafe_of_int 0x10FFFF
let bom = unsafe_of_int 0xFEFF
let rep = unsafe_of_int 0xFFFD
let is_valid code = (code >= 0 && code < 0xD800) || (code > 0xDFFF && code <= 0x10FFFF)
let _hex code = Formats.integer 'X' 0 0 (-1) code

let of_int code =
  if is_valid code then unsafe_of_int code else invalid_arg (_hex code ^ " is not an Unicode scalar value")

let succ char =
  if char = max then invalid_arg "U+10FFFF has no successor"
  else unsafe_of_int (if to_int char = 0xD7FF then 0xE000 else to_int char + 1)

let pred char =
  if char = min then invalid_arg "U+0000 has no predecessor"
  else unsafe_of_int (if to_int char = 0xE000 then 0xD7FF else to_int char - 1)

let is_char char = to_int char < 256
let of_char char = unsafe_of_int (int_of_char char)
let unsafe_to_char char = _unsafe_char (to_int char)

let to_char char =
  if is_char char then unsafe_to_char char
  else invalid_arg ("U+" ^ Formats.integer 'X' 0 0 4 (to_int char) ^ " is not a latin1 character")

let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let hash = to_int

let _added_after_4_13 = ()

let utf_8_byte_length char =
  match to_int char with
  | code when code < 0x80 -> 1
  | code when code < 0x800 -> 2
  | code when code < 0x10000 -> 3
  | _ -> 4

type utf_decode = { _valid : bool; _length : int; _char : t }

let utf_decode length char = { _valid = true; _length = length; _char = char }
let utf_decode_invalid length = { _valid = false; _length = length; _char = rep }
let utf_decode_is_valid decoded = decoded._valid
let utf_decode_length decoded = decoded._length
let utf_decode_uchar decoded = decoded._char
let utf_16_byte_length char = if to_int char < 0x10000 then 2 else 4
let seeded_hash seed (char : t) = _seeded_hash seed char
