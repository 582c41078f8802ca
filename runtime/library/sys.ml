external _argument_count : unit -> int = "sys_argument_count"
external _argument : int -> string = "sys_argument"
external opaque_identity : 'a -> 'a = "opaque"

let argv = Array.init (_argument_count ()) _argument
let word_size = 64
let int_size = 63
let big_endian = false
let max_string_length = Text.max_length
let max_array_length = Array._max_length
