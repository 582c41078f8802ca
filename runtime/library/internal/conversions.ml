(* Reads one conversion, such as `%-8ld`, from the text of a format. A text that ends too soon raises
   Invalid_argument. *)

open Text

external at : string -> int -> char = "string_get"

type t = {
  is_kept : bool; (* false after `_` *)
  flags : int; (* as in formats.ml *)
  width : int;
  precision : int;
  size : char; (* `l`, `n`, `L` or a space *)
  letter : char;
  inner : string; (* of `%[...]`, `%(...%)` and `%{...%}` *)
  stop : int;
}

(* Special widths and precisions *)
let absent = max_int
let star = -1

let rec flags_from format i flags =
  let flag bit = flags_from format (i + 1) (flags lor bit) in
  match at format i with
  | '-' -> flag Formats.to_left
  | '0' -> flag Formats.with_zeros
  | '+' -> flag Formats.with_plus
  | ' ' -> flag Formats.with_space
  | '#' -> flag Formats.alternate
  | _ -> (flags, i)

let size_from format first ~default =
  let rec digits total i =
    if is_digit (at format i) then digits (min max_length ((10 * total) + Numerals.digit_value (get format i))) (i + 1)
    else (total, i)
  in
  if is_digit (at format first) then digits 0 first
  else if get format first = '*' then (star, first + 1)
  else (default, first)

let is_integer = function 'd' | 'i' | 'u' | 'x' | 'X' | 'o' -> true | _ -> false
let rec position_of char format i = if at format i = char then i else position_of char format (i + 1)

(* The one that follows the `%` before [first]. *)
let rec read format first =
  let is_kept = at format first <> '_' in
  let flags, i = flags_from format (if is_kept then first else first + 1) 0 in
  let is_zero = Formats.(has with_zeros flags && not (has to_left flags)) in (* a lone 0 is a width, as in `%0c` *)
  let width, i = size_from format i ~default:(if is_zero then 0 else absent) in
  let precision, i = if at format i = '.' then size_from format (i + 1) ~default:0 else (absent, i) in
  let plain = { is_kept; flags; width; precision; size = ' '; letter = at format i; inner = ""; stop = i + 1 } in
  let closed_at closer size = { plain with inner = sub format (i + 1) (closer - i - 1); stop = closer + size } in
  match plain.letter with
  | ('l' | 'n' | 'L') as size when i + 1 < length format && is_integer (get format (i + 1)) ->
    { plain with size; letter = get format (i + 1); stop = i + 2 }
  | ('s' | 'S' | 'b' | 'B') when width = absent -> { plain with width = precision; precision = absent }
  | '[' -> closed_at (position_of ']' format (i + if at format (i + 1) = '^' then 3 else 2)) 1
  | '(' | '{' -> closed_at (nested_end format (i + 1)) 2
  | _ -> plain

and nested_end format first =
  let percent = position_of '%' format first in
  match read format (percent + 1) with
  | { letter = ')' | '}'; _ } -> percent
  | { stop; _ } -> nested_end format stop

(* Its width and its precision, as the functions in formats.ml take them. *)
let sizes { width; precision; _ } =
  ((if width = absent then 0 else width), if precision = absent then -1 else precision)

(* [Int32.format] and its kin, for a number of so many [bits]. They follow C's printf, which does not group digits. *)
let format_integer bits format number =
  let percent = position_of '%' format 0 in
  let ({ letter; flags; stop; _ } as conversion) = read format (percent + 1) in
  let flags = if Formats.base_of letter = 10 then flags land lnot Formats.alternate else flags in
  let width, precision = sizes conversion and spare = 64 - bits in
  let unsigned = Wide.(shift_right_logical (shift_left number spare) spare) in
  let number = if Formats.is_signed letter then number else unsigned in
  join "" [ sub format 0 percent; Formats.int64 letter flags width precision number; from format stop ]
