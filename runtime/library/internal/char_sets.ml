(* Sets of characters, as strings of 256 bits. *)

open Stdlib

type t = string

let empty = String.make 32 '\000'
let full = String.make 32 '\255'
let byte set i = Char.code (String.unsafe_get set i)
let mem set char = (byte set (Char.code char lsr 3) lsr (Char.code char land 7)) land 1 = 1
let by_bytes byte_for = String.init 32 (fun i -> Char.unsafe_chr (byte_for i))
let complement set = by_bytes (fun i -> 255 - byte set i)
let union a b = if a == empty then b else if b == empty then a else by_bytes (fun i -> byte a i lor byte b i)

let are_disjoint a b =
  let rec from i = i = 32 || (byte a i land byte b i = 0 && from (i + 1)) in
  from 0

(* The set of the characters that [list] calls its argument with. *)
let collect list =
  let set = Bytes.make 32 '\000' in
  list (fun char ->
      let i = Char.code char lsr 3 and bit = 1 lsl (Char.code char land 7) in
      Bytes.set_uint8 set i (Bytes.get_uint8 set i lor bit));
  Bytes.unsafe_to_string set

let singleton char = collect (fun add -> add char)
