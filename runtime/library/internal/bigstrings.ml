(* Integers at any byte of a bigarray of characters, for the primitives [%caml_bigstring_get16] and its kin. The lowest
   byte comes first. *)

open Views

let check array first size = if not (Text.is_range array.dim1 first size) then invalid_arg "index out of bounds"
let get16 array first = check array first 2; byte array first lor (byte array (first + 1) lsl 8)
let unsigned32 array first = Wide.of_int (get16 array first lor (get16 array (first + 2) lsl 16))
let get32 array first = Wide.to_int32 (unsigned32 array first)
let get64 array first = Wide.logor (unsigned32 array first) (Wide.shift_left (unsigned32 array (first + 4)) 32)

let set size array first number =
  check array first size;
  for place = 0 to size - 1 do set_byte array (first + place) (Wide.to_int (Wide.shift_right number (8 * place))) done

let set16 array first number = set 2 array first (Wide.of_int number)
let set32 array first number = set 4 array first (Wide.of_int32 number)
let set64 array first number = set 8 array first number
