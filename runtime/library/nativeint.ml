(** Integers of the machine's 64 bits, written [1n]. *)

include Sized.Make (struct
    type t = nativeint

    let name = "Nativeint"
    let bits = 64
    let raw = Wide.of_nativeint
    let of_raw = Wide.to_nativeint
  end)

let size = 64
let of_int32 number = Wide.to_nativeint (Wide.of_int32 number)
let to_int32 number = Wide.to_int32 (Wide.of_nativeint number)

let _gives_way = ()
external _format : int -> string -> int64 -> string = "Conversions.format_integer"
let format text number = _format 64 text (Wide.of_nativeint number)
