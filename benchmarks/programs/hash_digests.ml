(* Stresses Int32 and Int64 across calls: SHA-256, CRC-32, SipHash and FNV-1a over bytes from xoshiro256. *)

module Word32 = struct
  let ( + ) = Int32.add
  let ( land ) = Int32.logand
  let ( lxor ) = Int32.logxor
  let ( lsr ) = Int32.shift_right_logical
  let rotate_right x n = Int32.logor (x lsr n) (Int32.shift_left x (32 - n))
end

module Word64 = struct
  let ( + ) = Int64.add
  let ( * ) = Int64.mul
  let ( lxor ) = Int64.logxor
  let ( lsl ) = Int64.shift_left
  let ( lsr ) = Int64.shift_right_logical
  let rotate_left x n = Int64.logor (x lsl n) (x lsr (64 - n))
end

module Sha256 = struct
  let primes count =
    let rec search candidate found =
      if List.length found = count then Array.of_list (List.rev found)
      else if List.exists (fun p -> candidate mod p = 0) found then search (candidate + 1) found
      else search (candidate + 1) (candidate :: found)
    in
    search 2 []

  (* The constants are the first 32 bits of the fractions of roots of primes. *)
  let fraction_bits x = Int64.to_int32 (Int64.of_float ((x -. floor x) *. 4294967296.))
  let initial_state = Array.map (fun p -> fraction_bits (sqrt (float p))) (primes 8)
  let round_constants = Array.map (fun p -> fraction_bits (float p ** (1. /. 3.))) (primes 64)
  let choose x y z = Word32.((x land y) lxor (Int32.lognot x land z))
  let majority x y z = Word32.((x land y) lxor (x land z) lxor (y land z))
  let big_sigma0 x = Word32.(rotate_right x 2 lxor rotate_right x 13 lxor rotate_right x 22)
  let big_sigma1 x = Word32.(rotate_right x 6 lxor rotate_right x 11 lxor rotate_right x 25)
  let small_sigma0 x = Word32.(rotate_right x 7 lxor rotate_right x 18 lxor (x lsr 3))
  let small_sigma1 x = Word32.(rotate_right x 17 lxor rotate_right x 19 lxor (x lsr 10))

  let pad message =
    let length = Bytes.length message in
    let padded = Bytes.make ((length + 72) / 64 * 64) '\000' in
    Bytes.blit message 0 padded 0 length;
    Bytes.set padded length '\x80';
    Bytes.set_int64_be padded (Bytes.length padded - 8) (Int64.of_int (8 * length));
    padded

  let schedule padded offset =
    let w = Array.make 64 0l in
    for i = 0 to 15 do
      w.(i) <- Bytes.get_int32_be padded (offset + 4 * i)
    done;
    for i = 16 to 63 do
      w.(i) <- Word32.(w.(i - 16) + small_sigma0 w.(i - 15) + w.(i - 7) + small_sigma1 w.(i - 2))
    done;
    w

  let compress state w =
    let rec round i a b c d e f g h =
      if i = 64 then [| a; b; c; d; e; f; g; h |]
      else
        let t1 = Word32.(h + big_sigma1 e + choose e f g + round_constants.(i) + w.(i)) in
        let t2 = Word32.(big_sigma0 a + majority a b c) in
        round (i + 1) (Int32.add t1 t2) a b c (Int32.add d t1) e f g
    in
    Array.map2 Int32.add state (round 0 state.(0) state.(1) state.(2) state.(3) state.(4) state.(5) state.(6) state.(7))

  let digest message =
    let padded = pad message in
    let rec absorb state offset =
      if offset = Bytes.length padded then state else absorb (compress state (schedule padded offset)) (offset + 64)
    in
    let output = Bytes.create 32 in
    Array.iteri (fun i word -> Bytes.set_int32_be output (4 * i) word) (absorb initial_state 0);
    output
end

module Crc32 = struct
  let table =
    let rec divide steps r =
      if steps = 0 then r
      else divide (steps - 1) Word32.(if r land 1l = 1l then (r lsr 1) lxor 0xEDB88320l else r lsr 1)
    in
    Array.init 256 (fun byte -> divide 8 (Int32.of_int byte))

  let update crc c =
    let index = (Int32.to_int crc lxor Char.code c) land 255 in
    Word32.(table.(index) lxor (crc lsr 8))

  let digest message = Int32.lognot (Bytes.fold_left update (-1l) message)
end

module Siphash = struct
  type state = { v0 : int64; v1 : int64; v2 : int64; v3 : int64 }

  let round { v0; v1; v2; v3 } =
    let open Word64 in
    let v0 = v0 + v1 and v2 = v2 + v3 in
    let v1 = rotate_left v1 13 lxor v0 and v3 = rotate_left v3 16 lxor v2 in
    let v0 = rotate_left v0 32 + v3 and v2 = v2 + v1 in
    { v0; v1 = rotate_left v1 17 lxor v2; v2 = rotate_left v2 32; v3 = rotate_left v3 21 lxor v0 }

  let absorb state word =
    let state = round (round { state with v3 = Int64.logxor state.v3 word }) in
    { state with v0 = Int64.logxor state.v0 word }

  let digest (k0, k1) message =
    let length = Bytes.length message in
    let rec words state offset =
      if offset + 8 <= length then words (absorb state (Bytes.get_int64_le message offset)) (offset + 8)
      else begin
        let last = Bytes.make 8 '\000' in
        Bytes.blit message offset last 0 (length - offset);
        Bytes.set_uint8 last 7 (length land 255);
        absorb state (Bytes.get_int64_le last 0)
      end
    in
    let open Word64 in
    let keyed =
      { v0 = k0 lxor 0x736f6d6570736575L; v1 = k1 lxor 0x646f72616e646f6dL;
        v2 = k0 lxor 0x6c7967656e657261L; v3 = k1 lxor 0x7465646279746573L }
    in
    let state = words keyed 0 in
    let { v0; v1; v2; v3 } = { state with v2 = state.v2 lxor 0xffL } |> round |> round |> round |> round in
    v0 lxor v1 lxor v2 lxor v3
end

let fnv1a =
  Bytes.fold_left (fun h c -> Word64.((h lxor Int64.of_int (Char.code c)) * 0x100000001b3L)) 0xcbf29ce484222325L

module Xoshiro = struct
  open Word64

  type t = { mutable s0 : int64; mutable s1 : int64; mutable s2 : int64; mutable s3 : int64 }

  let split_mix seed step =
    let z = seed + step * 0x9e3779b97f4a7c15L in
    let z = (z lxor (z lsr 30)) * 0xbf58476d1ce4e5b9L in
    let z = (z lxor (z lsr 27)) * 0x94d049bb133111ebL in
    z lxor (z lsr 31)

  let create seed = { s0 = split_mix seed 1L; s1 = split_mix seed 2L; s2 = split_mix seed 3L; s3 = split_mix seed 4L }

  let next g =
    let result = rotate_left (g.s1 * 5L) 7 * 9L and shifted = g.s1 lsl 17 in
    g.s2 <- g.s2 lxor g.s0;
    g.s3 <- g.s3 lxor g.s1;
    g.s1 <- g.s1 lxor g.s2;
    g.s0 <- g.s0 lxor g.s3;
    g.s2 <- g.s2 lxor shifted;
    g.s3 <- rotate_left g.s3 45;
    result

  let below g bound = Int64.to_int (Int64.rem (next g lsr 1) (Int64.of_int bound))
end

let random_message generator =
  let length = Xoshiro.below generator 1000 in
  let message = Bytes.create (length + 8) in
  for word = 0 to length / 8 do
    Bytes.set_int64_le message (8 * word) (Xoshiro.next generator)
  done;
  Bytes.sub message 0 length

let hex = Bytes.fold_left (fun text c -> text ^ Printf.sprintf "%02x" (Char.code c)) ""

let () =
  assert (hex (Bytes.sub (Sha256.digest (Bytes.of_string "abc")) 0 8) = "ba7816bf8f01cfea");
  assert (Crc32.digest (Bytes.of_string "123456789") = 0xCBF43926l);
  assert (Siphash.digest (0x0706050403020100L, 0x0f0e0d0c0b0a0908L) (Bytes.init 15 Char.chr) = 0xa129ca6149be45e5L);
  let messages = int_of_string Sys.argv.(1) in
  let generator = Xoshiro.create 2024L in
  let sha = ref Bytes.empty and crc = ref 0l and sip = ref 0L and fnv = ref 0L in
  for _ = 1 to messages do
    let message = random_message generator in
    sha := Sha256.digest (Bytes.cat !sha message);
    crc := Int32.add !crc (Crc32.digest message);
    sip := Siphash.digest (!sip, Xoshiro.next generator) message;
    fnv := Int64.add !fnv (fnv1a message)
  done;
  Printf.printf "sha256 %s\ncrc32 %08lx\nsiphash %016Lx\nfnv1a %016Lx\n" (hex !sha) !crc !sip !fnv
