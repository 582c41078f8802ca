(** Strings that grow at the end. *)

type t = { mutable _bytes : bytes; mutable _length : int; _initial : int }

let create size =
  let size = max 1 (min size Text.max_length) in
  { _bytes = Text.create size; _length = 0; _initial = size }

let _text buffer = Text.freeze buffer._bytes
let length buffer = buffer._length
let contents buffer = Text.sub (_text buffer) 0 buffer._length
let to_bytes buffer = Text.thaw (contents buffer)

let sub buffer first count =
  if Text.is_range buffer._length first count then Text.sub (_text buffer) first count else invalid_arg "Buffer.sub"

let blit buffer first target position count =
  if Text.is_range buffer._length first count && Text.is_range (Bytes.length target) position count
  then Text.blit (_text buffer) first target position count
  else invalid_arg "Buffer.blit"

let nth buffer i = if i >= 0 && i < buffer._length then Text.get (_text buffer) i else invalid_arg "Buffer.nth"
let clear buffer = buffer._length <- 0
let reset buffer = clear buffer; buffer._bytes <- Text.create buffer._initial

let truncate buffer count =
  if count >= 0 && count <= buffer._length then buffer._length <- count else invalid_arg "Buffer.truncate"

let _grow buffer needed =
  let larger = Text.create (max needed (2 * Bytes.length buffer._bytes)) in
  Text.blit (_text buffer) 0 larger 0 buffer._length;
  buffer._bytes <- larger

(* Lengthens the buffer, and gives where the new bytes go. *)
let _claim buffer count =
  let position = buffer._length in
  if position + count > Bytes.length buffer._bytes then _grow buffer (position + count);
  buffer._length <- position + count;
  position

let add_char buffer char = let position = _claim buffer 1 in Text.set buffer._bytes position char

let _add buffer text first count =
  let position = _claim buffer count in
  Text.blit text first buffer._bytes position count

let add_string buffer text = _add buffer text 0 (Text.length text)
let add_bytes buffer bytes = add_string buffer (Text.freeze bytes)

let add_substring buffer text first count =
  if Text.is_range (Text.length text) first count then _add buffer text first count
  else invalid_arg "Buffer.add_substring/add_subbytes"

let add_subbytes buffer bytes first count = add_substring buffer (Text.freeze bytes) first count
let add_buffer buffer other = _add buffer (_text other) 0 other._length
let output_buffer channel buffer = output channel buffer._bytes 0 buffer._length

let add_channel buffer channel count =
  if count < 0 || count > Text.max_length then invalid_arg "Buffer.add_channel";
  let stop = buffer._length + count in
  if stop > Bytes.length buffer._bytes then _grow buffer stop;
  while buffer._length < stop do
    match input channel buffer._bytes buffer._length (stop - buffer._length) with
    | 0 -> raise End_of_file
    | read -> buffer._length <- buffer._length + read
  done

let add_substitute buffer lookup text =
  let size = Text.length text in
  let rec closer opening closing depth i =
    if i = size then raise Not_found
    else if text.[i] = closing && depth = 0 then i
    else closer opening closing (depth + Bool.to_int (text.[i] = opening) - Bool.to_int (text.[i] = closing)) (i + 1)
  in
  let in_name = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> true | _ -> false in
  let rec from i =
    if i < size then
      match text.[i] with
      | '\\' when i + 1 < size && text.[i + 1] = '$' -> add_char buffer '$'; from (i + 2)
      | '$' when i + 1 = size -> raise Not_found
      | '$' when text.[i + 1] = '(' || text.[i + 1] = '{' ->
        let stop = closer text.[i + 1] (if text.[i + 1] = '(' then ')' else '}') 0 (i + 2) in
        replace (i + 2) stop (stop + 1)
      | '$' -> let stop = Text.skip in_name text (i + 2) in replace (i + 1) stop stop
      | char -> add_char buffer char; from (i + 1)
  and replace first stop next = add_string buffer (lookup (Text.sub text first (stop - first))); from next in
  from 0

let to_seqi buffer = Seq._indexed (fun i -> (i, nth buffer i)) 0 (fun () -> buffer._length)
let to_seq buffer = Seq.map snd (to_seqi buffer)
let add_seq buffer chars = Seq.iter (add_char buffer) chars
let of_seq chars = let buffer = create 32 in add_seq buffer chars; buffer

(* Integers in binary, and Unicode *)

let _add_with set size buffer number = let position = _claim buffer size in (set buffer._bytes position number : unit)
let add_int8 buffer number = _add_with Bytes.set_int8 1 buffer number
let add_int16_le buffer number = _add_with Bytes.set_int16_le 2 buffer number
let add_int16_be buffer number = _add_with Bytes.set_int16_be 2 buffer number
let add_int32_le buffer number = _add_with Bytes.set_int32_le 4 buffer number
let add_int32_be buffer number = _add_with Bytes.set_int32_be 4 buffer number
let add_int64_le buffer number = _add_with Bytes.set_int64_le 8 buffer number
let add_int64_be buffer number = _add_with Bytes.set_int64_be 8 buffer number
let add_uint8 = add_int8
let add_uint16_le = add_int16_le
let add_uint16_be = add_int16_be
let add_uint16_ne = add_int16_le
let add_int16_ne = add_int16_le
let add_int32_ne = add_int32_le
let add_int64_ne = add_int64_le

let _add_encoded set size buffer char =
  _add_with (fun bytes i char -> ignore (set bytes i char)) (size char) buffer char

let add_utf_8_uchar buffer char = _add_encoded Bytes.set_utf_8_uchar Uchar.utf_8_byte_length buffer char
let add_utf_16le_uchar buffer char = _add_encoded Bytes.set_utf_16le_uchar Uchar.utf_16_byte_length buffer char
let add_utf_16be_uchar buffer char = _add_encoded Bytes.set_utf_16be_uchar Uchar.utf_16_byte_length buffer char
