(* Hash tables with chained buckets. Their sizes and the order within a bucket are OCaml's, since programs print them,
   and so is their layout, since Marshal shows it.

   A cell also keeps its key's hash, so growing hashes nothing, and a search compares only keys that may be equal.
   Marshal leaves that field out, so a cell that it has read has none. *)

type ('k, 'v) bucket =
  | End
  | Cell of { mutable key : 'k; mutable data : 'v; mutable next : ('k, 'v) bucket; mutable hash : int }

type ('k, 'v) table = {
  mutable _size : int;
  mutable _buckets : ('k, 'v) bucket array;
  _seed : int;
  mutable _initial : int; (* negative during a walk; and after one that raised, which only costs some copying *)
}

external new_cell : 'k -> 'v -> ('k, 'v) bucket -> int -> ('k, 'v) bucket = "mutable_block:250"
external tag : ('k, 'v) bucket -> int = "tag"
external duplicate : ('k, 'v) bucket -> ('k, 'v) bucket = "duplicate"

(* Linking makes this false in a program that unmarshals nothing, which then pays for no test. *)
let may_lack_hashes = true
let has_hash cell = (not may_lack_hashes) || tag cell <> 0
let may_have hash = function Cell fields as cell when has_hash cell -> fields.hash = hash | _ -> true

let copy_cell = function
  | Cell fields as cell when has_hash cell -> new_cell fields.key fields.data fields.next fields.hash
  | Cell _ as cell -> duplicate cell
  | End -> End

let bucket_count size =
  let rec at_least count = if count >= size || count * 2 > Array._max_length then count else at_least (count * 2) in
  at_least 16

let make seed size =
  let count = bucket_count size in
  { _size = 0; _buckets = Array.make count End; _seed = seed; _initial = count }

let slot buckets hash = hash land (Array.length buckets - 1)
let chain table hash = let buckets = table._buckets in Array.unsafe_get buckets (slot buckets hash)

(* Each chain is dealt into two, in order. A walk that is under way keeps the old cells. *)
let grow hash_of table =
  let old = table._buckets and must_copy = table._initial < 0 in
  let count = Array.length old in
  let buckets = Array.make (2 * count) End in
  let link last position cell =
    match last with End -> Array.unsafe_set buckets position cell | Cell last -> last.next <- cell
  in
  let rec deal position low high = function
    | End -> link low position End; link high (position + count) End
    | Cell fields as cell ->
      let next = fields.next and cell = if must_copy then copy_cell cell else cell in
      let hash = if has_hash cell then fields.hash else hash_of table._seed fields.key in
      if hash land count = 0 then (link low position cell; deal position cell high next)
      else (link high (position + count) cell; deal position low cell next)
  in
  for position = 0 to count - 1 do deal position End End (Array.unsafe_get old position) done;
  table._buckets <- buckets

let insert hash_of table hash key data =
  let buckets = table._buckets in
  Array.unsafe_set buckets (slot buckets hash) (new_cell key data (chain table hash) hash);
  table._size <- table._size + 1;
  if table._size > 2 * Array.length buckets then grow hash_of table

let unlink table position before next =
  table._size <- table._size - 1;
  match before with End -> table._buckets.(position) <- next | Cell before -> before.next <- next

let clear table =
  if table._size > 0 then Array.fill table._buckets 0 (Array.length table._buckets) End;
  table._size <- 0

let reset table =
  if Array.length table._buckets > abs table._initial then
    (table._size <- 0; table._buckets <- Array.make (abs table._initial) End)
  else clear table

let copy table =
  let rec detach_rest = function End -> () | Cell cell -> cell.next <- copy_cell cell.next; detach_rest cell.next in
  let buckets = Array.map copy_cell table._buckets in
  Array.iter detach_rest buckets;
  { table with _buckets = buckets; _initial = abs table._initial }

let length table = table._size

let fold combine table initial =
  let rec along total = function End -> total | Cell { key; data; next; _ } -> along (combine key data total) next in
  let outside = table._initial in
  table._initial <- -abs outside;
  let total = Array.fold_left along initial table._buckets in
  table._initial <- outside;
  total

let iter visit table = fold (fun key data () -> visit key data) table ()

let filter_map_inplace change table =
  let rec along position before = function
    | End -> ()
    | Cell ({ key; data; next; _ } as fields) as cell -> (
        match change key data with
        | Some data -> fields.data <- data; along position cell next
        | None -> unlink table position before next; along position before next)
  in
  Array.iteri (fun position bucket -> along position End bucket) table._buckets

let to_seq table : ('k * 'v) Seq.t =
  let buckets = table._buckets in
  let rec along position bucket () =
    match bucket with
    | Cell { key; data; next; _ } -> Seq.Cons ((key, data), along position next)
    | End -> if position = Array.length buckets then Seq.Nil else along (position + 1) buckets.(position) ()
  in
  along 0 End

let to_seq_keys table = Seq.map fst (to_seq table)
let to_seq_values table = Seq.map snd (to_seq table)

let chain_lengths table =
  let rec count total = function End -> total | Cell { next; _ } -> count (total + 1) next in
  Array.map (count 0) table._buckets

(* What needs to hash and compare keys. *)
module Keyed (Key : sig
    type 'k t

    val hash : int -> 'k t -> int
    val equal : 'k t -> 'k t -> bool
  end) =
struct
  let rec _seek hash wanted = function
    | Cell fields as cell when not (may_have hash cell && Key.equal wanted fields.key) -> _seek hash wanted fields.next
    | found -> found

  let _cell table key = let hash = Key.hash table._seed key in _seek hash key (chain table hash)
  let add table key data = insert Key.hash table (Key.hash table._seed key) key data
  let find table key = match _cell table key with Cell { data; _ } -> data | End -> raise Not_found
  let find_opt table key = match _cell table key with Cell { data; _ } -> Some data | End -> None
  let mem table key = match _cell table key with Cell _ -> true | End -> false

  let find_all table key =
    let hash = Key.hash table._seed key in
    let rec from bucket = match _seek hash key bucket with End -> [] | Cell { data; next; _ } -> data :: from next in
    from (chain table hash)

  let replace table key data =
    let hash = Key.hash table._seed key in
    match _seek hash key (chain table hash) with
    | Cell fields -> fields.key <- key; fields.data <- data
    | End -> insert Key.hash table hash key data

  let remove table key =
    let hash = Key.hash table._seed key in
    let rec along before = function
      | End -> ()
      | Cell fields as cell ->
        if may_have hash cell && Key.equal fields.key key then
          unlink table (slot table._buckets hash) before fields.next
        else along cell fields.next
    in
    along End (chain table hash)

  let add_seq table pairs = Seq.iter (fun (key, data) -> add table key data) pairs
  let replace_seq table pairs = Seq.iter (fun (key, data) -> replace table key data) pairs
  let of_seq pairs = let table = make 0 16 in replace_seq table pairs; table
end
