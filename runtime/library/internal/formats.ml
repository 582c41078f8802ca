(* What the compiler expands a format literal into (see frontend/inference/format_strings.py). *)

open Text

type ('target, 'result) piece =
  | Literal of string (* from the format itself, where Format looks for its `@` directives *)
  | Text of string
  | Flush
  | Action of ('target -> 'result)

(* [_run] takes the format's arguments, then hands the pieces to whatever prints them. *)
type ('a, 'b, 'c, 'd, 'e, 'f) format6 = { _source : string; _run : (('b, 'c) piece list -> 'f) -> 'a }

external keyed : string -> ((('b, 'c) piece list -> 'f) -> 'a) -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "block:249"

let to_left = 1
let with_zeros = 2
let with_plus = 4
let with_space = 8
let alternate = 16
let has flag flags = flags land flag <> 0

let action print = Action print
let printed_by print value = Action (fun target -> print target value)
let plain_string (text : string) = text
let quoted_string text = join "" [ "\""; escaped text; "\"" ]
let plain_char char = make 1 char
let quoted_char char = join "" [ "'"; escape '\'' char; "'" ]
let bool truth = if truth then "true" else "false"
let character_set (_ : string) : string = invalid_arg "Printf: bad conversion %["
let read_by_function _ : string = invalid_arg "Printf: bad conversion %r"
let decimal = Numerals.string_of_int

let given_precision precision = max 0 (abs precision)
let checked_length total = if total > max_length then invalid_arg "Bytes.create" else total

let padded flags width text =
  let missing = checked_length (max 0 (abs width)) - length text in
  if missing <= 0 then text
  else if has to_left flags || width < 0 then text ^ make missing ' '
  else make missing ' ' ^ text

(* Zeros go after a sign or a `0x`. *)
let zeros_inside count text =
  let prefix =
    match Numerals.char_at text 0 with
    | '-' | '+' | ' ' -> 1
    | '0' when Numerals.char_at text 1 = 'x' -> 2
    | _ -> 0
  in
  if count <= 0 then text else join "" [ sub text 0 prefix; make count '0'; from text prefix ]

let padded_number flags width text =
  if has with_zeros flags && not (has to_left flags) && width > 0 then
    zeros_inside (checked_length width - length text) text
  else padded flags width text

let signed flags text =
  if get text 0 = '-' then text
  else if has with_plus flags then "+" ^ text
  else if has with_space flags then " " ^ text
  else text

let rec in_thousands text =
  let split = length text - 3 in
  if split > 0 && is_digit (get text (split - 1)) then join "_" [ in_thousands (sub text 0 split); from text split ]
  else text

(* [digits] has no prefix, and no sign but a minus. *)
let laid_out letter flags width precision digits =
  let marked prefix = if has alternate flags && digits <> "0" then prefix ^ digits else digits in
  let grouped () =
    if has alternate flags && not (has (with_plus lor with_space) flags) then in_thousands digits else digits
  in
  let text =
    match letter with
    | 'x' -> marked "0x"
    | 'X' -> map uppercase (marked "0x")
    | 'o' -> marked "0"
    | 'u' -> grouped ()
    | _ -> signed flags (grouped ())
  in
  if precision < 0 then padded_number flags width text
  else
    let prefix = if Numerals.char_at text 1 = 'x' then 2 else if Numerals.digit_value (get text 0) > 15 then 1 else 0 in
    padded flags width (zeros_inside (checked_length precision + prefix - length text) text)

let is_signed letter = letter = 'd' || letter = 'i'
let base_of = function 'x' | 'X' -> 16 | 'o' -> 8 | _ -> 10

let integer letter flags width precision number =
  laid_out letter flags width precision
    (if is_signed letter then decimal number
     else Wide.(unsigned_digits (base_of letter) (logand (of_int number) max_int)))

let int64 letter flags width precision number =
  laid_out letter flags width precision
    (if is_signed letter then Wide.to_string number else Wide.unsigned_digits (base_of letter) number)

let nativeint letter flags width precision number = int64 letter flags width precision (Wide.of_nativeint number)

let int32 letter flags width precision number =
  let upper = Wide.as_upper_half number in
  int64 letter flags width precision
    (if is_signed letter then Wide.shift_right upper 32 else Wide.shift_right_logical upper 32)

let float letter flags width precision number =
  padded_number flags width (signed flags (Numerals.float_in letter (if precision < 0 then 6 else precision) number))

let hex_digits precision number =
  if abs_float number = infinity then if number > 0. then "infinity" else "-infinity"
  else Numerals.float_in 'a' precision number

let hex_float letter flags width precision number =
  let text = signed flags (hex_digits precision number) in
  padded_number flags width (if letter = 'H' then map uppercase text else text)

let float_literal (_ : char) flags width precision number =
  padded_number flags width
    (match classify_float number with
     | FP_nan -> "nan"
     | FP_infinite -> if number > 0. then "infinity" else "neg_infinity"
     | _ when has alternate flags -> signed flags (hex_digits precision number)
     | _ -> signed flags (Numerals.with_point (Numerals.float_in 'g' (if precision < 0 then 12 else precision) number)))
