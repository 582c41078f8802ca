(* Stresses Bytes, Buffer and Hashtbl: compresses text with LZ77 and Huffman coding, and expands it again. *)

module Bit_writer = struct
  type t = { output : Buffer.t; mutable pending : int; mutable count : int }

  let create () = { output = Buffer.create 1024; pending = 0; count = 0 }

  let write writer ~width value =
    writer.pending <- (writer.pending lsl width) lor value;
    writer.count <- writer.count + width;
    while writer.count >= 8 do
      writer.count <- writer.count - 8;
      Buffer.add_char writer.output (Char.chr (writer.pending lsr writer.count));
      writer.pending <- writer.pending land ((1 lsl writer.count) - 1)
    done

  let finish writer =
    if writer.count > 0 then write writer ~width:(8 - writer.count) 0;
    Buffer.to_bytes writer.output
end

module Bit_reader = struct
  type t = { input : bytes; mutable position : int }

  let create input = { input; position = 0 }

  let bit reader =
    let byte = Char.code (Bytes.get reader.input (reader.position / 8)) in
    let shift = 7 - reader.position mod 8 in
    reader.position <- reader.position + 1;
    (byte lsr shift) land 1

  let read reader ~width =
    let value = ref 0 in
    for _ = 1 to width do
      value := (!value lsl 1) lor bit reader
    done;
    !value
end

module Huffman = struct
  type tree = Leaf of int | Branch of tree * tree

  let symbol_width = 9

  let build frequencies =
    let by_weight (a, _) (b, _) = Int.compare a b in
    let rec combine = function
      | [] -> invalid_arg "Huffman.build"
      | [ (_, tree) ] -> tree
      | (weight, left) :: (weight', right) :: rest ->
        combine (List.merge by_weight rest [ (weight + weight', Branch (left, right)) ])
    in
    Hashtbl.fold (fun symbol weight leaves -> (weight, Leaf symbol) :: leaves) frequencies []
    |> List.sort compare |> combine

  let codes tree =
    let table = Array.make (1 lsl symbol_width) (0, 0) in
    let rec walk width code = function
      | Leaf symbol -> table.(symbol) <- (width, code)
      | Branch (left, right) ->
        walk (width + 1) (2 * code) left;
        walk (width + 1) (2 * code + 1) right
    in
    walk 0 0 tree;
    table

  let rec write_tree writer = function
    | Leaf symbol ->
      Bit_writer.write writer ~width:1 1;
      Bit_writer.write writer ~width:symbol_width symbol
    | Branch (left, right) ->
      Bit_writer.write writer ~width:1 0;
      write_tree writer left;
      write_tree writer right

  let rec read_tree reader =
    if Bit_reader.bit reader = 1 then Leaf (Bit_reader.read reader ~width:symbol_width)
    else
      let left = read_tree reader in
      Branch (left, read_tree reader)

  let rec decode reader = function
    | Leaf symbol -> symbol
    | Branch (left, right) -> decode reader (if Bit_reader.bit reader = 0 then left else right)
end

type token = Literal of char | Copy of { distance : int; length : int }

let distance_width = 13
let shortest_copy = 3
let longest_copy = 200
let candidates_tried = 12

let common_length text earlier position =
  let limit = min longest_copy (Bytes.length text - position) in
  let rec extend n =
    if n < limit && Bytes.get text (earlier + n) = Bytes.get text (position + n) then extend (n + 1) else n
  in
  extend 0

let tokenise text =
  let size = Bytes.length text and seen = Hashtbl.create 1024 in
  let key position = Bytes.sub_string text position (min shortest_copy (size - position)) in
  let occurrences prefix = Option.value (Hashtbl.find_opt seen prefix) ~default:[] in
  let remember position =
    let prefix = key position in
    Hashtbl.replace seen prefix (position :: occurrences prefix)
  in
  let rec best_match position tries ((_, best_length) as best) = function
    | earlier :: rest when tries > 0 && position - earlier < 1 lsl distance_width ->
      let length = common_length text earlier position in
      best_match position (tries - 1) (if length > best_length then (position - earlier, length) else best) rest
    | _ -> best
  in
  let rec scan position tokens =
    if position >= size then List.rev tokens
    else
      let token, consumed =
        match best_match position candidates_tried (0, 0) (occurrences (key position)) with
        | distance, length when length >= shortest_copy -> Copy { distance; length }, length
        | _ -> Literal (Bytes.get text position), 1
      in
      for covered = position to position + consumed - 1 do
        remember covered
      done;
      scan (position + consumed) (token :: tokens)
  in
  scan 0 []

(* Symbols below 256 are literals; the others give the length of a copy, whose distance follows uncoded. *)
let symbol_of = function Literal c -> Char.code c | Copy { length; _ } -> 256 + length

let compress text =
  let tokens = tokenise text and frequencies = Hashtbl.create 64 in
  let count symbol =
    Hashtbl.replace frequencies symbol (1 + try Hashtbl.find frequencies symbol with Not_found -> 0)
  in
  List.iter (fun token -> count (symbol_of token)) tokens;
  let tree = Huffman.build frequencies and writer = Bit_writer.create () in
  let codes = Huffman.codes tree in
  Bit_writer.write writer ~width:32 (Bytes.length text);
  Huffman.write_tree writer tree;
  List.iter
    (fun token ->
       let width, code = codes.(symbol_of token) in
       Bit_writer.write writer ~width code;
       match token with
       | Copy { distance; _ } -> Bit_writer.write writer ~width:distance_width distance
       | Literal _ -> ())
    tokens;
  Bit_writer.finish writer

let expand packed =
  let reader = Bit_reader.create packed in
  let size = Bit_reader.read reader ~width:32 in
  let tree = Huffman.read_tree reader and output = Buffer.create size in
  while Buffer.length output < size do
    match Huffman.decode reader tree with
    | symbol when symbol < 256 -> Buffer.add_char output (Char.chr symbol)
    | symbol ->
      let distance = Bit_reader.read reader ~width:distance_width in
      for _ = 1 to symbol - 256 do
        Buffer.add_char output (Buffer.nth output (Buffer.length output - distance))
      done
  done;
  Buffer.to_bytes output

let seed = ref 33

let random bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

(* Words early in the vocabulary are the commonest, as in prose. *)
let random_text size =
  let letter _ = "etaoinshrdlucmfwypvbgkqjxz".[random (1 + random 26)] in
  let vocabulary = Array.init (1 + size / 50) (fun _ -> String.init (2 + random 8) letter) in
  let text = Buffer.create size in
  while Buffer.length text < size do
    Buffer.add_string text vocabulary.(random (1 + random (Array.length vocabulary)));
    Buffer.add_string text (match random 12 with 0 -> ".\n" | 1 -> ", " | _ -> " ")
  done;
  Buffer.to_bytes text

let () =
  let documents = int_of_string Sys.argv.(1) and size = int_of_string Sys.argv.(2) in
  let original = ref 0 and compressed = ref 0 and intact = ref 0 and checksum = ref 0 in
  for _ = 1 to documents do
    let text = random_text size in
    let packed = compress text in
    if Bytes.equal (expand packed) text then incr intact;
    original := !original + Bytes.length text;
    compressed := !compressed + Bytes.length packed;
    Bytes.iter (fun c -> checksum := (!checksum * 31 + Char.code c) mod 1_000_000_007) packed
  done;
  Printf.printf "%d bytes became %d, checksum %d\n" !original !compressed !checksum;
  Printf.printf "%d of %d round trips intact\n" !intact documents
