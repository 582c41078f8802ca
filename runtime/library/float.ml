(** IEEE 754 doubles. *)

type t = float

let zero = 0.
let one = 1.
let minus_one = -1.
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let pi = 0x1.921fb54442d18p1
let max_float = max_float
let min_float = min_float
let epsilon = epsilon_float

external neg : float -> float = "fneg"
external add : float -> float -> float = "fadd"
external sub : float -> float -> float = "fsub"
external mul : float -> float -> float = "fmul"
external div : float -> float -> float = "fdiv"
external fma : float -> float -> float -> float = "fma"
external rem : float -> float -> float = "fmod"
external abs : float -> float = "fabs"
external next_after : float -> float -> float = "nextafter"
let succ number = next_after number infinity
let pred number = next_after number neg_infinity

external of_int : int -> float = "float_of_int"
external to_int : float -> int = "int_of_float"
let of_string = float_of_string
let of_string_opt = float_of_string_opt
let to_string = string_of_float

type fpclass = Basics.fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float = classify_float

external pow : float -> float -> float = "pow"
external sqrt : float -> float = "sqrt"
external cbrt : float -> float = "cbrt"
external exp : float -> float = "exp"
external exp2 : float -> float = "exp2"
external expm1 : float -> float = "expm1"
external log : float -> float = "log"
external log10 : float -> float = "log10"
external log2 : float -> float = "log2"
external log1p : float -> float = "log1p"
external cos : float -> float = "cos"
external sin : float -> float = "sin"
external tan : float -> float = "tan"
external acos : float -> float = "acos"
external asin : float -> float = "asin"
external atan : float -> float = "atan"
external atan2 : float -> float -> float = "atan2"
external hypot : float -> float -> float = "hypot"
external cosh : float -> float = "cosh"
external sinh : float -> float = "sinh"
external tanh : float -> float = "tanh"
external acosh : float -> float = "acosh"
external asinh : float -> float = "asinh"
external atanh : float -> float = "atanh"
external erf : float -> float = "erf"
external erfc : float -> float = "erfc"
external trunc : float -> float = "trunc"
external round : float -> float = "round"
external ceil : float -> float = "ceil"
external floor : float -> float = "floor"
external copy_sign : float -> float -> float = "copysign"
external ldexp : float -> int -> float = "ldexp"
let frexp = frexp
let modf = modf

let sign_bit number = Wide.bits_of_float number < 0L
let is_nan (number : float) = number <> number
let is_finite number = abs number < infinity
let is_infinite number = abs number = infinity
let is_integer number = number = trunc number && is_finite number

external compare : float -> float -> int = "value_compare"
let equal a b = compare a b = 0

(* Here -0 is below +0. *)
let _is_below a b = a < b || (a = b && sign_bit a && not (sign_bit b))
let min a b = if is_nan a || _is_below a b then a else b
let max a b = if is_nan a || _is_below b a then a else b
let min_max a b = if is_nan a || is_nan b then (nan, nan) else (min a b, max a b)
let min_num a b = if is_nan b || _is_below a b then a else b
let max_num a b = if is_nan b || _is_below b a then a else b
let min_max_num a b = (min_num a b, max_num a b)
let hash (number : float) = _seeded_hash 0 number

module Array = Float_arrays.Plain
module ArrayLabels = Float_arrays.Labelled

let _added_after_4_13 = ()

let signaling_nan = nan
let quiet_nan = Wide.float_of_bits 0x7FF8_0000_0000_0001L
let seeded_hash seed (number : float) = _seeded_hash seed number
