(* BLAKE2b with no key: Saarinen and Aumasson, "The BLAKE2 Cryptographic Hash and Message Authentication Code"
   (RFC 7693). *)

open Stdlib

let block_size = 128

let initial =
  [| 0x6A09E667F3BCC908L; 0xBB67AE8584CAA73BL; 0x3C6EF372FE94F82BL; 0xA54FF53A5F1D36F1L;
     0x510E527FADE682D1L; 0x9B05688C2B3E6C1FL; 0x1F83D9ABFB41BD6BL; 0x5BE0CD19137E2179L |]

(* The order in which each round takes the block's sixteen words, one hexadecimal digit for each. *)
let schedule =
  [| "0123456789abcdef"; "ea489fd61c02b753"; "b8c052fdae367194"; "7931dcbe265a40f8"; "905724afe1bc683d";
     "2c6a0b834d75fe19"; "c51fed4a0763928b"; "db7ec13950f4862a"; "6fe9b308c2d714a5"; "a2847615fb9e3cd0" |]

let rotated word places = Wide.(logor (shift_right_logical word places) (shift_left word (64 - places)))

(* [count] is of the message's bytes up to the end of this block. *)
let absorb state text offset ~count ~is_last =
  let work = Array.append state initial in
  work.(12) <- Wide.logxor work.(12) (Wide.of_int count);
  if is_last then work.(14) <- Wide.logxor work.(14) (-1L);
  let half_mix a b c d word first second =
    work.(a) <- Wide.(add (add work.(a) work.(b)) word);
    work.(d) <- rotated (Wide.logxor work.(d) work.(a)) first;
    work.(c) <- Wide.add work.(c) work.(d);
    work.(b) <- rotated (Wide.logxor work.(b) work.(c)) second
  in
  for round = 0 to 11 do
    let word i = String.get_int64_le text (offset + (8 * Numerals.digit_value schedule.(round mod 10).[i])) in
    (* Four columns of the 4 by 4 matrix, then four diagonals. *)
    for step = 0 to 7 do
      let in_row row = (4 * row) + ((if step < 4 then step else step + row) land 3) in
      let mix = half_mix (in_row 0) (in_row 1) (in_row 2) (in_row 3) in
      mix (word (2 * step)) 32 24;
      mix (word ((2 * step) + 1)) 16 63
    done
  done;
  for i = 0 to 7 do state.(i) <- Wide.(logxor state.(i) (logxor work.(i) work.(i + 8))) done

let digest hash_length text =
  let size = String.length text and state = Array.copy initial in
  state.(0) <- Wide.logxor state.(0) (Wide.of_int (0x01010000 + hash_length));
  let blocks = max 1 ((size + block_size - 1) / block_size) in
  let padded = text ^ String.make ((blocks * block_size) - size) '\000' in
  for block = 1 to blocks do
    absorb state padded ((block - 1) * block_size) ~count:(min size (block * block_size)) ~is_last:(block = blocks)
  done;
  String.init hash_length (fun i -> Char.chr (Wide.to_int (Wide.shift_right state.(i / 8) (8 * (i land 7))) land 255))
