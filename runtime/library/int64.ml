(** Integers of 64 bits, written [1L]. They are boxed only where they are stored. *)

include Sized.Make (struct
    type t = int64

    let name = "Int64"
    let bits = 64
    let raw number = number
    let of_raw number = number
  end)

(* With no spare bits, these need no shifting. *)
external add : int64 -> int64 -> int64 = "int64_add"
external mul : int64 -> int64 -> int64 = "int64_mul"
external logand : int64 -> int64 -> int64 = "int64_and"
external logor : int64 -> int64 -> int64 = "int64_or"
external logxor : int64 -> int64 -> int64 = "int64_xor"
external shift_left : int64 -> int -> int64 = "int64_lsl"
external shift_right : int64 -> int -> int64 = "int64_asr"
external shift_right_logical : int64 -> int -> int64 = "int64_lsr"

let of_int32 = Wide.of_int32
let to_int32 = Wide.to_int32
let of_nativeint = Wide.of_nativeint
let to_nativeint = Wide.to_nativeint
let bits_of_float = Wide.bits_of_float
let float_of_bits = Wide.float_of_bits

let _gives_way = ()
external _format : int -> string -> int64 -> string = "Conversions.format_integer"
let format text number = _format 64 text number
