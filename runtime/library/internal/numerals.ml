(* Numbers to text and back. *)

open Text

external format_float : bytes -> char -> int -> float -> int = "format_float"
external parse_float : string -> float = "parse_float"

let string_of_int number =
  (* Counting below zero, where min_int has its place too. *)
  let negated = if number < 0 then number else -number in
  let rec count digits rest = if rest > -10 then digits else count (digits + 1) (rest / 10) in
  let size = count (if number < 0 then 2 else 1) negated in
  let text = create size in
  set text 0 '-';
  let rec write position rest =
    set text position (shift '0' (-(rest mod 10)));
    if rest <= -10 then write (position - 1) (rest / 10)
  in
  write (size - 1) negated;
  freeze text

(* As C's printf would with this conversion letter. *)
let float_in letter precision number =
  let rec attempt room =
    let buffer = create room in
    let needed = format_float buffer letter precision number in
    if needed < room then sub (freeze buffer) 0 needed else attempt (needed + 1)
  in
  if precision > 0x7FFF_FFFF then invalid_arg "String.sub / Bytes.sub" (* as in OCaml *) else attempt 32

let with_point text = if skip (fun char -> is_digit char || char = '-') text 0 = length text then text ^ "." else text
let string_of_float number = with_point (float_in 'g' 12 number)

let digit_value char =
  match lowercase char with
  | '0' .. '9' -> int_of_char char - int_of_char '0'
  | 'a' .. 'f' as letter -> int_of_char letter - int_of_char 'a' + 10
  | _ -> 16

let char_at text i = if i < length text then lowercase (get text i) else '\000'
let after_sign text i = if char_at text i = '-' || char_at text i = '+' then i + 1 else i

(* The base, where the digits start, and whether a prefix said so. *)
let integer_prefix text =
  let start = after_sign text 0 in
  let prefix = if char_at text start = '0' then char_at text (start + 1) else ' ' in
  let base = match prefix with 'x' -> 16 | 'o' -> 8 | 'b' -> 2 | _ -> 10 in
  if base <> 10 || prefix = 'u' then (base, start + 2, true) else (base, start, false)

let int_of_string_opt text =
  let base, first, unsigned = integer_prefix text in
  let negative = char_at text 0 = '-' in
  (* [total] has 63 bits and no sign; [limit] is the most that can still be multiplied by the base. *)
  let limit = max_int / (base / 2) in
  let rec read total i =
    if i = length text then
      if unsigned || total >= 0 || (negative && total = min_int) then Some (if negative then -total else total)
      else None
    else if get text i = '_' && i > first then read total (i + 1)
    else
      let digit = digit_value (get text i) in
      if digit >= base || total < 0 || total > limit || (base = 10 && total = limit && digit > 7) then None
      else read ((total * base) + digit) (i + 1)
  in
  if first < length text then read 0 first else None

let without_underscores text =
  let kept = create (length text) and count = ref 0 in
  for i = 0 to length text - 1 do
    if get text i <> '_' then (set kept !count (get text i); incr count)
  done;
  sub (freeze kept) 0 !count

let is_unsigned_float text =
  let hex = char_at text 0 = '0' && char_at text 1 = 'x' in
  let digits = skip (fun char -> digit_value char < if hex then 16 else 10) text in
  let first = if hex then 2 else 0 in
  let point = digits first in
  let stop = if char_at text point = '.' then digits (point + 1) else point in
  let exponent = after_sign text (stop + 1) in
  (point > first || stop > point + 1)
  && (stop = length text
      || char_at text stop = (if hex then 'p' else 'e')
         && exponent < length text
         && skip is_digit text exponent = length text)

let is_blank char = char = ' ' || (char >= '\t' && char <= '\r')

(* `nan`, or `nan(PAYLOAD)` *)
let is_nan text =
  let stop = skip (fun char -> is_digit char || (char >= 'a' && char <= 'z')) text 4 in
  text = "nan" || (stop = length text - 1 && sub text 0 4 = "nan(" && get text stop = ')')

(* Blanks may follow the `p` of a hexadecimal number, unless some come before the number too. *)
let with_exponent_joined text =
  let marker = skip (fun char -> lowercase char <> 'p') text 0 in
  if marker = length text || is_blank (get text 0) then text
  else sub text 0 (marker + 1) ^ from text (skip is_blank text (marker + 1))

let float_of_string_opt text =
  let text = with_exponent_joined (without_underscores text) in
  let text = from text (skip is_blank text 0) in
  match map lowercase (from text (after_sign text 0)) with
  | "inf" | "infinity" -> Some (parse_float text)
  | unsigned -> if is_unsigned_float unsigned || is_nan unsigned then Some (parse_float text) else None
