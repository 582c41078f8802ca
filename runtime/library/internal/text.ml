(* Strings, below the String module. Nothing here checks its bounds. *)

external length : string -> int = "string_length"
external get : string -> int -> char = "string_unsafe_get"
external create : int -> bytes = "bytes_create"
external set : bytes -> int -> char -> unit = "bytes_unsafe_set"
external blit : string -> int -> bytes -> int -> int -> unit = "bytes_blit"
external fill : bytes -> int -> int -> char -> unit = "bytes_fill"
external freeze : bytes -> string = "identity"
external thaw : string -> bytes = "identity"

let max_length = 144115188075855863

let is_range total first count = first >= 0 && count >= 0 && first <= total - count

let make count char =
  let made = create count in
  fill made 0 count char;
  freeze made

let sub text first count =
  let part = create count in
  blit text first part 0 count;
  freeze part

let from text first = sub text first (length text - first)

let ( ^ ) left right =
  let both = create (length left + length right) in
  blit left 0 both 0 (length left);
  blit right 0 both (length left) (length right);
  freeze both

let join separator parts =
  let rec measure total = function
    | [] -> total
    | part :: rest -> measure (total + length separator + length part) rest
  in
  match parts with
  | [] -> ""
  | first :: others ->
    let whole = create (measure (length first) others) in
    let put position part = blit part 0 whole position (length part); position + length part in
    let rec put_all position = function
      | [] -> freeze whole
      | part :: rest -> put_all (put (if length separator = 0 then position else put position separator) part) rest
    in
    put_all (put 0 first) others

let map change text =
  let changed = create (length text) in
  for i = 0 to length text - 1 do set changed i (change (get text i)) done;
  freeze changed

(* The first position from [i] whose character is not [wanted], or the length. *)
let rec skip wanted text i = if i < length text && wanted (get text i) then skip wanted text (i + 1) else i

let is_digit char = char >= '0' && char <= '9'
let shift char distance = _unsafe_char (int_of_char char + distance)
let lowercase char = if char >= 'A' && char <= 'Z' then shift char 32 else char
let uppercase char = if char >= 'a' && char <= 'z' then shift char (-32) else char

(* The character as it is written between two [quote]s. *)
let escape quote char =
  match char with
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | _ when char = '\\' || char = quote -> "\\" ^ make 1 char
  | _ when char >= ' ' && char <= '~' -> make 1 char
  | _ ->
    let digit place = make 1 (shift '0' (int_of_char char / place mod 10)) in
    join "" [ "\\"; digit 100; digit 10; digit 1 ]

let escaped text =
  let is_plain char = char >= ' ' && char <= '~' && char <> '"' && char <> '\\' in
  let rec pieces first =
    let stop = skip is_plain text first in
    let plain = sub text first (stop - first) in
    if stop = length text then [ plain ] else plain :: escape '"' (get text stop) :: pieces (stop + 1)
  in
  if skip is_plain text 0 = length text then text else join "" (pieces 0)
