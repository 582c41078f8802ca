(** Integers of 32 bits, written [1l]. They are boxed only where they are stored. *)

include Sized.Make (struct
    type t = int32

    let name = "Int32"
    let bits = 32
    let raw = Wide.as_upper_half
    let of_raw = Wide.upper_half
  end)

external _bits_of_single : float -> int64 = "bits_of_single"
external _single_of_bits : int64 -> float = "single_of_bits"
let bits_of_float number = Wide.to_int32 (_bits_of_single number)
let float_of_bits bits = _single_of_bits (Wide.of_int32 bits)

let _gives_way = ()
external _format : int -> string -> int64 -> string = "Conversions.format_integer"
let format text number = _format 32 text (Wide.of_int32 number)
