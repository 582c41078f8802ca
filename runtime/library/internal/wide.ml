(* 64-bit arithmetic, below Int32, Int64 and Nativeint. An int32 is the upper half of an int64. *)

open Text

external add : int64 -> int64 -> int64 = "int64_add"
external sub : int64 -> int64 -> int64 = "int64_sub"
external mul : int64 -> int64 -> int64 = "int64_mul"
external div : int64 -> int64 -> int64 = "int64_div"
external rem : int64 -> int64 -> int64 = "int64_mod"
external logand : int64 -> int64 -> int64 = "int64_and"
external logor : int64 -> int64 -> int64 = "int64_or"
external logxor : int64 -> int64 -> int64 = "int64_xor"
external shift_left : int64 -> int -> int64 = "int64_lsl"
external shift_right : int64 -> int -> int64 = "int64_asr"
external shift_right_logical : int64 -> int -> int64 = "int64_lsr"
external of_int : int -> int64 = "int64_of_int"
external to_int : int64 -> int = "int_of_int64"
external of_float : float -> int64 = "int64_of_float"
external to_float : int64 -> float = "float_of_int64"
external bits_of_float : float -> int64 = "bits_of_float"
external float_of_bits : int64 -> float = "float_of_bits"
external of_nativeint : nativeint -> int64 = "int64_of_nativeint"
external to_nativeint : int64 -> nativeint = "nativeint_of_int64"
external as_upper_half : int32 -> int64 = "identity"
external upper_half : int64 -> int32 = "identity" (* whose lower half must be zero *)

let of_int32 number = shift_right (as_upper_half number) 32
let to_int32 number = upper_half (shift_left number 32)
let max_int = 0x7fff_ffff_ffff_ffffL
let min_int = 0x8000_0000_0000_0000L
let neg number = sub 0L number
let unsigned_compare a b = compare (add a min_int) (add b min_int)

(* Warren, "Hacker's Delight", section 9-3. *)
let unsigned_div dividend divisor =
  if divisor < 0L then if unsigned_compare dividend divisor < 0 then 0L else 1L
  else
    let near = shift_left (div (shift_right_logical dividend 1) divisor) 1 in
    if unsigned_compare (sub dividend (mul near divisor)) divisor >= 0 then add near 1L else near

let unsigned_rem dividend divisor = sub dividend (mul (unsigned_div dividend divisor) divisor)

let unsigned_digits base number =
  let room = 22 and base = of_int base in
  let digits = create room in
  let rec write position rest =
    let higher = unsigned_div rest base in
    set digits position (get "0123456789abcdef" (to_int (sub rest (mul higher base))));
    if higher = 0L then position else write (position - 1) higher
  in
  from (freeze digits) (write (room - 1) number)

let to_string number = if number < 0L then "-" ^ unsigned_digits 10 (neg number) else unsigned_digits 10 number

(* A literal for an integer of [bits] bits. One with a prefix may use the sign bit too. *)
let parse bits text =
  let base, first, prefixed = Numerals.integer_prefix text and negative = Numerals.char_at text 0 = '-' in
  let largest =
    if prefixed then shift_right_logical (-1L) (64 - bits)
    else sub (shift_left 1L (bits - 1)) (if negative then 0L else 1L)
  in
  let rec read total i =
    if i = length text then Some (if negative then neg total else total)
    else if get text i = '_' && i > first then read total (i + 1)
    else
      let digit = of_int (Numerals.digit_value (get text i)) and base = of_int base in
      if digit >= base || unsigned_compare total (unsigned_div (sub largest digit) base) > 0 then None
      else read (add (mul total base) digit) (i + 1)
  in
  if first < length text then read 0L first else None
