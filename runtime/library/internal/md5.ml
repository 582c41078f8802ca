(* Rivest, "The MD5 Message-Digest Algorithm" (RFC 1321). *)

open Stdlib

let length = 16
let shifts = "\007\012\017\022\005\009\014\020\004\011\016\023\006\010\015\021"
let sines = Array.init 64 (fun i -> int_of_float (abs_float (sin (float (i + 1))) *. 0x1p32))
let low = 0xFFFFFFFF

let absorb state text offset =
  let rec step i a b c d =
    if i = 64 then List.iteri (fun place word -> state.(place) <- (state.(place) + word) land low) [ a; b; c; d ]
    else
      let mixed, word =
        match i / 16 with
        | 0 -> (b land c lor (lnot b land d), i)
        | 1 -> (d land b lor (lnot d land c), (5 * i) + 1)
        | 2 -> (b lxor c lxor d, (3 * i) + 5)
        | _ -> (c lxor (b lor lnot d), 7 * i)
      in
      let input = Wide.to_int (String._read ~big_endian:false 4 text (offset + (4 * (word land 15)))) in
      let sum = (a + mixed + sines.(i) + input) land low and places = Char.code shifts.[(i / 16 * 4) + (i land 3)] in
      step (i + 1) d ((b + ((sum lsl places) lor (sum lsr (32 - places)))) land low) b c
  in
  step 0 state.(0) state.(1) state.(2) state.(3)

let digest text =
  let size = String.length text and state = [| 0x67452301; 0xefcdab89; 0x98badcfe; 0x10325476 |] in
  let byte number place = Char.unsafe_chr ((number lsr (8 * place)) land 255) in
  let padded = Text.join "" [ text; "\128"; Text.make ((55 - size) land 63) '\000'; String.init 8 (byte (8 * size)) ] in
  for block = 0 to (String.length padded / 64) - 1 do absorb state padded (64 * block) done;
  String.init length (fun i -> byte state.(i / 4) (i land 3))
