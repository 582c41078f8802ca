(* C's data. A structure is held in [bytes], and an address outside the heap is an [int]. *)

external copy_from : bytes -> int -> int -> unit = "C void memmove"
external strlen : int -> int = "C long strlen"
external strdup : string -> int = "C long strdup"
external free : int -> unit = "C void free"

let zeros size = Bytes.make size '\000'

let get data = function
  | Linux.Byte at -> Bytes.get_uint8 data at
  | Short at -> Bytes.get_uint16_ne data at
  | Int at -> Int32.to_int (Bytes.get_int32_ne data at)
  | Unsigned at -> Int32.to_int (Bytes.get_int32_ne data at) land 0xFFFF_FFFF
  | Long at -> Int64.to_int (Bytes.get_int64_ne data at)

let set data member number =
  match member with
  | Linux.Byte at -> Bytes.set_uint8 data at number
  | Short at -> Bytes.set_uint16_ne data at number
  | Int at | Unsigned at -> Bytes.set_int32_ne data at (Int32.of_int number)
  | Long at -> Bytes.set_int64_ne data at (Int64.of_int number)

(* A variable, for a function that takes its address *)
let variable member number = let data = zeros Linux.pointer_size in set data member number; data

(* A set of small numbers, such as descriptors *)
let has_bit data n = Bytes.get_uint8 data (n / 8) land (1 lsl (n mod 8)) <> 0
let set_bit data n = Bytes.set_uint8 data (n / 8) (Bytes.get_uint8 data (n / 8) lor (1 lsl (n mod 8)))

(* Times. [unit] is how many of the fraction make a second. *)

let get_time ~unit data start =
  float (get data (Linux.Time.seconds start)) +. (float (get data (Linux.Time.fraction start)) /. unit)

let set_time round ~unit data start time =
  let seconds = floor (min time 1e18) in
  let fraction = round ((min time 1e18 -. seconds) *. unit) in
  let seconds, fraction = if fraction < unit then (seconds, fraction) else (seconds +. 1., 0.) in
  set data (Linux.Time.seconds start) (int_of_float seconds);
  set data (Linux.Time.fraction start) (int_of_float fraction)

let times round ~unit list =
  let data = zeros (Linux.Time.size * List.length list) in
  List.iteri (fun i time -> set_time round ~unit data (i * Linux.Time.size) time) list;
  data

(* Memory outside the heap *)

let bytes_at address size = let data = Bytes.create size in copy_from data address size; data
let pointer_at address = get (bytes_at address Linux.pointer_size) (Long 0)
let string_at address = if address = 0 then "" else Text.freeze (bytes_at address (strlen address))
let up_to_nul text = Text.sub text 0 (Text.skip (fun char -> char <> '\000') text 0)

(* Of pointers, up to a null one *)
let array_at read address =
  let rec from address =
    match pointer_at address with
    | 0 -> []
    | pointer -> read pointer :: from (address + Linux.pointer_size)
  in
  if address = 0 then [||] else Array.of_list (from address)

let get_string data member = string_at (get data member)
let get_strings data member = array_at string_at (get data member)

(* For a database, whose functions give null if they have no such entry *)
let key name = if System.has_nul name then raise Not_found else name
let entry_at address size = if address <= 0 then raise Not_found else bytes_at address size

(* [use] is given a null-terminated array of pointers to copies of the strings. *)
let with_strings strings use =
  let copies = Array.map strdup strings and table = zeros (Linux.pointer_size * (Array.length strings + 1)) in
  if Array.mem 0 copies then raise Out_of_memory;
  Array.iteri (fun i copy -> set table (Long (i * Linux.pointer_size)) copy) copies;
  let result = use table in
  Array.iter free copies;
  result

(* Constructors without arguments, by a table of Linux's *)

external rank : 'a -> int = "opaque"
external of_rank : int -> 'a = "opaque"

let encode table constructor = table.(rank constructor)
let encode_all table constructors = List.fold_left (fun bits each -> bits lor encode table each) 0 constructors
let decode table (number : int) = Option.map of_rank (Array.find_index (fun each -> each = number) table)
