(** MD5 digests (Rivest, RFC 1321). *)

type t = string

let _shifts = "\007\012\017\022\005\009\014\020\004\011\016\023\006\010\015\021"
let _sines = Array.init 64 (fun i -> int_of_float (abs_float (sin (float (i + 1))) *. 0x1p32))
let _low = 0xFFFFFFFF

let _absorb state text offset =
  let rec step i a b c d =
    if i = 64 then List.iteri (fun place word -> state.(place) <- (state.(place) + word) land _low) [ a; b; c; d ]
    else
      let mixed, word =
        match i / 16 with
        | 0 -> (b land c lor (lnot b land d), i)
        | 1 -> (d land b lor (lnot d land c), (5 * i) + 1)
        | 2 -> (b lxor c lxor d, (3 * i) + 5)
        | _ -> (c lxor (b lor lnot d), 7 * i)
      in
      let input = Wide.to_int (String._read ~big_endian:false 4 text (offset + (4 * (word land 15)))) in
      let sum = (a + mixed + _sines.(i) + input) land _low and places = Char.code _shifts.[(i / 16 * 4) + (i land 3)] in
      step (i + 1) d ((b + ((sum lsl places) lor (sum lsr (32 - places)))) land _low) b c
  in
  step 0 state.(0) state.(1) state.(2) state.(3)

let string text : t =
  let size = String.length text and state = [| 0x67452301; 0xefcdab89; 0x98badcfe; 0x10325476 |] in
  let byte number place = Char.unsafe_chr ((number lsr (8 * place)) land 255) in
  let padded = Text.join "" [ text; "\128"; Text.make ((55 - size) land 63) '\000'; String.init 8 (byte (8 * size)) ] in
  for block = 0 to (String.length padded / 64) - 1 do _absorb state padded (64 * block) done;
  String.init 16 (fun i -> byte state.(i / 4) (i land 3))

let bytes bytes = string (Text.freeze bytes)

let substring text first count =
  if Text.is_range (String.length text) first count then string (Text.sub text first count)
  else invalid_arg "Digest.substring"

let subbytes bytes first count = substring (Text.freeze bytes) first count
let channel input count = string (if count < 0 then In_channel.input_all input else really_input_string input count)
let file path = In_channel.with_open_bin path (fun input -> channel input (-1))
let output channel (digest : t) = output_string channel digest
let input channel : t = really_input_string channel 16
let compare : t -> t -> int = String.compare
let equal : t -> t -> bool = String.equal

let to_hex (digest : t) =
  if String.length digest <> 16 then invalid_arg "Digest.to_hex";
  String.init 32 (fun i -> "0123456789abcdef".[(Char.code digest.[i / 2] lsr (4 - (4 * (i land 1)))) land 15])

let from_hex text : t =
  let digit i = Numerals.digit_value text.[i] in
  if String.length text <> 32 || String.exists (fun char -> Numerals.digit_value char > 15) text then
    invalid_arg "Digest.from_hex";
  String.init 16 (fun i -> Char.chr ((16 * digit (2 * i)) + digit ((2 * i) + 1)))
