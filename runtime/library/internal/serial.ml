(* Values as bytes, in the format of OCaml's marshaller, which keeps sharing and cycles.
   An int32 is written as the int64 that it is here, so OCaml cannot read that one back. *)

open Text
open Ending

external address : value -> int = "address"
external retag : value array -> int -> value = "retag"
external new_array : int -> 'a -> 'a array = "array_make"
external at : 'a array -> int -> 'a = "array_get"
external put : 'a array -> int -> 'a -> unit = "array_set"
external count : 'a array -> int = "array_length"
external empty_nursery : bool -> unit = "gc_collect"
external gc_count : int -> int = "gc_count"
external threads : unit -> int = "thread_count"
external is_ready_at : value -> int -> bool = "is_ready_at"
external force : value -> value = "force"
external at_any_type : value -> 'a = "retype"
external byte_at : string -> int -> int = "string_get"

let magic = 0x8495A6BE
let header_size = 20
let is_closure value = tag value > weak_tag

(* Of a block with the keyed tag. An object's second field, its methods, has that tag too. *)
let is_object block = is_int (field block 0) && not (is_int (field block 1)) && tag (field block 1) = keyed_tag

(* The codes that begin an item *)
let small_block = 0x80
let small_int = 0x40
let small_string = 0x20
let first_int = 0x00 (* of 1, 2, 4 and 8 bytes *)
let first_shared = 0x04 (* of 1, 2 and 4 bytes *)
let large_block = 0x08
let short_string = 0x09
let long_string = 0x0A
let one_float = 0x0C
let few_floats = 0x0E
let many_floats = 0x07
let custom = 0x19
let sized_custom = 0x18
let bigarray_name = "_bigarr02\000"

(* Writing *)

(* What was there at the start is old, so only a major collection moves it. A lazy program makes more meanwhile. *)
let collections () = if _by_need then gc_count 3 else gc_count 4

let rec contents suspension =
  if size suspension > 1 then contents (field suspension 1)
  else if (if _by_need then true else is_ready_at suspension 0) then force (field suspension 0)
  else invalid_arg "output_value: functional value"

(* Which blocks have been written, by address. *)
type seen = { mutable blocks : value list; mutable total : int; mutable slots : int array; mutable epoch : int }

let start_walk () = empty_nursery false; { blocks = []; total = 0; slots = new_array 64 0; epoch = -1 }

let rec slot_for slots key i =
  let i = i land (count slots - 2) in
  if at slots i = key || at slots i = 0 then i else slot_for slots key (i + 2)

let slot_of seen block = slot_for seen.slots (address block) ((address block * 0x9E3779B97F4A7C1) lsr 24)

let enter seen block number =
  let slot = slot_of seen block in
  put seen.slots slot (address block);
  put seen.slots (slot + 1) number

(* How many blocks ago it was written, or 0 if this is the first time. *)
let rec distance_back seen block =
  let is_full = 4 * seen.total >= count seen.slots in
  if is_full || seen.epoch <> collections () then begin
    seen.slots <- new_array (count seen.slots * if is_full then 4 else 1) 0;
    seen.epoch <- collections ();
    let rec enter_all number = function
      | [] -> ()
      | block :: older -> enter seen block number; enter_all (number - 1) older
    in
    enter_all (seen.total - 1) seen.blocks
  end;
  let slot = slot_of seen block in
  if threads () > 0 && seen.epoch <> collections () then distance_back seen block (* another thread has collected *)
  else if at seen.slots slot <> 0 then seen.total - at seen.slots (slot + 1)
  else (enter seen block seen.total; seen.total <- seen.total + 1; seen.blocks <- block :: seen.blocks; 0)

let to_string ~sharing ~for_32_bits value =
  let out = ref (create 256) and used = ref header_size and words_32 = ref 0 and words_64 = ref 0 in
  let make_room size = while !used + size > length (freeze !out) do out := thaw (freeze !out ^ freeze !out) done in
  let raw text =
    make_room (length text);
    blit text 0 !out !used (length text);
    used := !used + length text
  in
  let byte code = make_room 1; set !out !used (_unsafe_char (code land 255)); incr used in
  let number size n = for place = size - 1 downto 0 do byte (n asr (8 * place)) done in
  let coded code size n = byte code; number size n in
  let bits_at ~big_endian wide =
    for place = 0 to 7 do byte (Wide.to_int (Wide.shift_right wide (8 * if big_endian then 7 - place else place))) done
  in
  let real x = bits_at ~big_endian:false (Wide.bits_of_float x) in
  let require_32_bits fits what =
    if for_32_bits && not fits then
      failwith (join "" [ "output_value: "; what; " cannot be read back on 32-bit platform" ])
  in
  let takes small large = words_32 := !words_32 + 1 + small; words_64 := !words_64 + 1 + large in
  let heading tag size =
    require_32_bits (size < 1 lsl 22) "array";
    if tag < 16 && size < 8 then byte (small_block + tag + (size lsl 4))
    else if size < 1 lsl 22 then coded large_block 4 ((size lsl 10) lor tag)
    else coded 0x13 8 ((size lsl 10) lor tag)
  in
  let integer n =
    let fits bits = n >= -(1 lsl bits) && n < 1 lsl bits in
    require_32_bits (fits 30) "integer";
    let width = if fits 7 then 0 else if fits 15 then 1 else if fits 30 then 2 else 3 in
    if n >= 0 && n < small_int then byte (small_int + n) else coded (first_int + width) (1 lsl width) n
  in
  let atom value =
    if tag value = string_tag then begin
      let size = length (assume value) in
      require_32_bits (size <= (4 lsl 22) - 5) "string";
      if size < small_string then byte (small_string + size)
      else if size < 256 then coded short_string 1 size
      else coded long_string 4 size;
      raw (assume value);
      takes ((size + 4) / 4) ((size + 8) / 8)
    end
    else if tag value = float_tag then (byte one_float; real (assume value); takes 2 1)
    else if tag value = int64_tag && size value = 2 then begin
      let wide = Wide.of_nativeint (assume value) in
      byte custom;
      raw "_n\000";
      if Wide.(of_int32 (to_int32 wide)) = wide then coded 1 4 (Wide.to_int wide)
      else (byte 2; bits_at ~big_endian:true wide);
      takes 2 2
    end
    else if tag value = int64_tag then (byte custom; raw "_j\000"; bits_at ~big_endian:true (assume value); takes 3 2)
    else begin
      require_32_bits (size value < 1 lsl 21) "float array";
      if size value < 256 then coded few_floats 1 (size value) else coded many_floats 4 (size value);
      for i = 0 to size value - 1 do real (at (assume value) i) done;
      takes (2 * size value) (size value)
    end
  in
  (* Its numbers are written from their highest byte. Ints take four bytes each, if all fit in a small machine's. *)
  let bigarray (view : Views.t) =
    let rank = count view.dims and size = Views.number_bytes view.kind in
    let numbers = Views.size_in_bytes view / size in
    let is_small word = word >= -0x4000_0000L && word < 0x4000_0000L in
    let rec are_small i = i = numbers || (is_small (Views.int64_at view i) && are_small (i + 1)) in
    let written = if view.kind = Views.int_kind && are_small 0 then 4 else size in
    byte sized_custom;
    raw bigarray_name;
    number 4 (16 + (4 * rank)); number 8 (32 + (8 * rank)); number 4 rank; number 4 (view.kind lor (view.layout lsl 8));
    for axis = 0 to rank - 1 do
      number 2 (min (at view.dims axis) 0xFFFF);
      if at view.dims axis >= 0xFFFF then number 8 (at view.dims axis)
    done;
    if Views.is_word view.kind then byte (if written = size then 1 else 0);
    for i = 0 to numbers - 1 do
      for place = written - 1 downto 0 do byte (Views.byte view ((i * size) + place)) done
    done;
    takes (5 + rank) (5 + rank)
  in
  let value = inspect value in
  let seen = start_walk () in
  let rec write = function
    | [] -> ()
    | value :: later when is_int value -> integer (assume value); write later
    | value :: _ when is_closure value || (tag value = keyed_tag && is_object value) ->
      invalid_arg "output_value: functional value"
    | value :: _ when tag value = weak_tag -> invalid_arg "output_value: abstract value (Abstract)"
    | value :: _ when tag value = keyed_tag && is_int (field value 0) ->
      invalid_arg "output_value: abstract value (Custom)"
    | value :: later when tag value < string_tag && size value = 0 -> heading (tag value) 0; write later
    | value :: later -> (
        match if sharing then distance_back seen value else 0 with
        | 0 when tag value >= string_tag -> atom value; write later
        | 0 when tag value = bigarray_tag -> bigarray (assume value); write later
        | 0 when tag value = lazy_tag -> heading lazy_tag 1; takes 1 1; write (contents value :: later)
        | 0 ->
          let size = plain_size value in
          let rec fields i = if i = size then later else field value i :: fields (i + 1) in
          heading (plain_tag value) size;
          takes size size;
          write (fields 0)
        | back ->
          let width = if back < 1 lsl 8 then 0 else if back < 1 lsl 16 then 1 else 2 in
          coded (first_shared + width) (1 lsl width) back;
          write later)
  in
  write [ value ];
  let total = !used in
  used := 0;
  number 4 magic; number 4 (total - header_size); number 4 seen.total; number 4 !words_32; number 4 !words_64;
  sub (freeze !out) 0 total

(* Reading *)

let unsigned text first size =
  let number = ref 0 in
  for i = first to first + size - 1 do number := (!number lsl 8) lor byte_at text i done;
  !number

let data_size caller text first =
  if unsigned text first 4 = magic then unsigned text (first + 4) 4 else failwith (caller ^ ": bad object")

let of_string caller text first : 'a =
  let stop = first + header_size + data_size caller text first and position = ref (first + header_size) in
  let damaged () = failwith "input_value: ill-formed message" in
  let take size =
    if size < 0 || size > stop - !position then damaged (); position := !position + size; !position - size
  in
  let number size = unsigned text (take size) size in
  let signed size = let spare = max 0 (63 - (8 * size)) in (number size lsl spare) asr spare in
  let bits ~big_endian =
    let first = take 8 and wide = ref 0L in
    for i = 0 to 7 do
      wide := Wide.(logor (shift_left !wide 8) (of_int (byte_at text (first + if big_endian then i else 7 - i))))
    done;
    !wide
  in
  let real () = Wide.float_of_bits (bits ~big_endian:false) in
  let objects = new_array (1 + min (unsigned text (first + 8) 4) (stop - first)) (inspect 0) and made = ref 0 in
  (* Each is kept in a block, since an array would unbox a float. *)
  let remember value = if !made < count objects then put objects !made (inspect (Some value)); incr made; value in
  let string size = let first = take size in remember (inspect (sub text first size)) in
  let floats size =
    let floats = if size > 0 && size <= stop - !position then new_array size 0. else damaged () in
    for i = 0 to size - 1 do put floats i (real ()) done;
    remember (inspect floats)
  in
  let bigarray () =
    if sub text (take 22) (length bigarray_name) <> bigarray_name then damaged ();
    let rank = number 4 in
    let flags = number 4 in
    let kind = flags land 255 and layout = flags lsr 8 in
    if rank > Views.most_dims || kind >= Views.kind_count || layout > 1 then damaged ();
    let dims = if rank = 0 then [||] else new_array rank 0 in
    for axis = 0 to rank - 1 do
      put dims axis (match number 2 with 0xFFFF -> number 8 | short -> short);
      if at dims axis < 0 then damaged ()
    done;
    let size = Views.number_bytes kind in
    let written = if Views.is_word kind && number 1 = 0 then 4 else size in
    let first = take (Views.product (written * Views.element_bytes kind / size) dims) in
    let view = Views.create kind layout dims in
    for i = 0 to (Views.size_in_bytes view / size) - 1 do
      let highest = first + (i * written) in
      let sign = if byte_at text highest < 128 then 0 else 255 in
      for place = 0 to size - 1 do
        let code = if place < written then byte_at text (highest + written - 1 - place) else sign in
        Views.set_byte view ((i * size) + place) code
      done
    done;
    remember (inspect view)
  in
  let unfilled = ref [] in
  let block tag size =
    if size > stop - !position || tag >= bigarray_tag then damaged ();
    if size = 0 then inspect [||]
    else let made = retag (new_array size (inspect 0)) tag in unfilled := (made, 0) :: !unfilled; remember made
  in
  let item () =
    match number 1 with
    | code when code >= small_block -> block (code land 15) ((code lsr 4) land 7)
    | code when code >= small_int -> inspect (code - small_int)
    | code when code >= small_string -> string (code - small_string)
    | (0x00 | 0x01 | 0x02 | 0x03) as code -> inspect (signed (1 lsl code))
    | (0x04 | 0x05 | 0x06) as code ->
      let back = number (1 lsl (code - first_shared)) in
      if back < 1 || back > !made || !made > count objects then damaged () else field (at objects (!made - back)) 0
    | (0x08 | 0x13) as code ->
      let header = number (if code = large_block then 4 else 8) in
      block (header land 255) (header lsr 10)
    | code when code = short_string || code = long_string -> string (number (if code = short_string then 1 else 4))
    | code when code = few_floats || code = many_floats -> floats (number (if code = few_floats then 1 else 4))
    | code when code = one_float -> remember (inspect (real ()))
    | code when code = sized_custom -> bigarray ()
    | code when code = custom -> (
        match sub text (take 3) 3 with
        | "_j\000" -> remember (inspect (bits ~big_endian:true))
        | "_i\000" -> remember (inspect (Wide.to_int32 (Wide.of_int (signed 4))))
        | "_n\000" ->
          let wide = if number 1 = 1 then Wide.of_int (signed 4) else bits ~big_endian:true in
          remember (inspect (Wide.to_nativeint wide))
        | _ -> damaged ())
    | _ -> damaged ()
  in
  let rec fill () =
    match !unfilled with
    | [] -> ()
    | (block, i) :: outer ->
      unfilled := if i + 1 < size block then (block, i + 1) :: outer else outer;
      put (assume block) i (item ());
      fill ()
  in
  let root = item () in
  fill ();
  at_any_type root

let input channel =
  let first = make 1 (Channels.input_char channel) in
  let rest size =
    try Channels.really_input_string channel size with End_of_file -> failwith "input_value: truncated object"
  in
  let header = first ^ rest (header_size - 1) in
  of_string "input_value" (header ^ rest (data_size "input_value" header 0)) 0
