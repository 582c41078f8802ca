(* The blocks that `observe` is inside while it shows a value whole, so that it can tell a cycle in constant time.
   They are a stack, and also a table by address, which is rebuilt when the collector may have moved them. *)

open Ending

external address : value -> int = "address"
external collections : unit -> int = "collections"
external make : int -> 'a -> 'a array = "array_make"
external length : 'a array -> int = "array_length"
external get : 'a array -> int -> 'a = "array_unsafe_get"
external set : 'a array -> int -> 'a -> unit = "array_unsafe_set"
external blit : 'a array -> int -> 'a array -> int -> int -> unit = "array_blit"

(* Entries count from 1. [buckets] and [older] say of each which chain it is in, and what follows it there. *)
type t = { blocks : value array; buckets : int array; older : int array; newest : int array }

let with_room count =
  { blocks = make count (inspect 0); buckets = make count 0; older = make count 0; newest = make count 0 }
let current = ref (with_room 64)
let depth = ref 0
let epoch = ref (-1)

(* Neighbours in memory stay neighbours here, which a long list needs to be quick. *)
let bucket_of table block = (address block lsr 3) land (length table.newest - 1)

let link table entry bucket =
  set table.buckets entry bucket;
  set table.older entry (get table.newest bucket);
  set table.newest bucket entry

let refresh () =
  if !depth + 1 = length !current.blocks then begin
    let larger = with_room (4 * length !current.blocks) in
    blit !current.blocks 0 larger.blocks 0 (!depth + 1);
    current := larger
  end;
  let table = !current in
  for entry = 1 to !depth do set table.newest (get table.buckets entry) 0 done;
  for entry = 1 to !depth do link table entry (bucket_of table (get table.blocks entry)) done;
  epoch := collections ()

let rec is_in table entry block =
  entry > 0 && (get table.blocks entry == block || is_in table (get table.older entry) block)

(* False if it is inside that block already. *)
let enter block =
  while !epoch <> collections () || !depth + 1 = length !current.blocks do refresh () done;
  let table = !current in
  let bucket = bucket_of table block in
  (not (is_in table (get table.newest bucket) block))
  && (depth := !depth + 1; set table.blocks !depth block; link table !depth bucket; true)

let leave_to outer =
  let table = !current in
  for entry = !depth downto outer + 1 do
    set table.newest (get table.buckets entry) (get table.older entry);
    set table.blocks entry (inspect 0)
  done;
  depth := outer

(* After a walk that was cut short. *)
let forget () = if !depth > 0 then (current := with_room 64; depth := 0)
