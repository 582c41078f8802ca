(** Bytes, as characters. *)

type t = char

external code : char -> int = "identity"
external unsafe_chr : int -> char = "identity"
let chr code = if code land -256 = 0 then unsafe_chr code else invalid_arg "Char.chr"
let escaped char = Text.escape '\'' char
let lowercase_ascii = Text.lowercase
let uppercase_ascii = Text.uppercase

(* The older pair also knows Latin-1's letters. *)
let _is_latin_capital code = code >= 192 && code <= 222 && code <> 215
let lowercase char = if _is_latin_capital (code char) then Text.shift char 32 else lowercase_ascii char
let uppercase char = if _is_latin_capital (code char - 32) then Text.shift char (-32) else uppercase_ascii char

let compare (a : t) (b : t) = code a - code b
let equal (a : t) (b : t) = a = b

let _added_after_4_13 = ()

let seeded_hash seed (char : t) = _seeded_hash seed char
let hash char = seeded_hash 0 char
