(** Integers of 63 bits, which wrap. *)

type t = int

let zero = 0
let one = 1
let minus_one = -1
external neg : int -> int = "neg"
external add : int -> int -> int = "add"
external sub : int -> int -> int = "sub"
external mul : int -> int -> int = "mul"
external div : int -> int -> int = "div"
external rem : int -> int -> int = "mod"
let succ = succ
let pred = pred
let abs = abs
let max_int = max_int
let min_int = min_int
external logand : int -> int -> int = "land"
external logor : int -> int -> int = "lor"
external logxor : int -> int -> int = "lxor"
let lognot = lnot
external shift_left : int -> int -> int = "lsl"
external shift_right : int -> int -> int = "asr"
external shift_right_logical : int -> int -> int = "lsr"
external equal : int -> int -> bool = "value_eq"
external compare : int -> int -> int = "value_compare"
let min (a : int) b = if a <= b then a else b
let max (a : int) b = if a >= b then a else b
external to_float : int -> float = "float_of_int"
external of_float : float -> int = "int_of_float"
let to_string = string_of_int

let _added_after_4_13 = ()

let seeded_hash seed (number : int) = _seeded_hash seed number
let hash number = seeded_hash 0 number
