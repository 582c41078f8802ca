(** Arrays and sets that do not keep their items alive. See [the page on memory](memory.md#weak-pointers). *)

type 'a t = { _weak : unit } (* stands for a weak block *)

external _block : 'a t -> Lifetimes.block = "identity"
external _of_block : Lifetimes.block -> 'a t = "identity"

let create length : 'a t = _of_block (Lifetimes.create "Weak.create" length)
let length (items : 'a t) = Lifetimes.length (_block items)
let _field caller items i = Lifetimes.key caller (_block items) i
let set (items : 'a t) i (item : 'a option) = Lifetimes.put (_block items) (_field "Weak.set" items i) item
let get (items : 'a t) i : 'a option = Lifetimes.get (_block items) (_field "Weak.get" items i)
let get_copy (items : 'a t) i : 'a option = Lifetimes.get_copy (_block items) (_field "Weak.get_copy" items i)
let check (items : 'a t) i = Lifetimes.check (_block items) (_field "Weak.check" items i)

let fill items first count item =
  if not (Text.is_range (length items) first count) then invalid_arg "Weak.fill";
  for i = first to first + count - 1 do set items i item done

let blit (source : 'a t) first (target : 'a t) position count =
  Lifetimes.blit "Weak.blit" (_block source) first (_block target) position count

module type S = sig
  type data
  type t

  val create : int -> t
  val clear : t -> unit
  val merge : t -> data -> data
  val add : t -> data -> unit
  val remove : t -> data -> unit
  val find : t -> data -> data
  val find_opt : t -> data -> data option
  val find_all : t -> data -> data list
  val mem : t -> data -> bool
  val iter : (data -> unit) -> t -> unit
  val fold : (data -> 'a -> 'a) -> t -> 'a -> 'a
  val count : t -> int
  val stats : t -> int * int * int * int * int * int
end

(* Each bucket is a weak array, beside the hashes of its items. An item takes the first free place in its bucket. *)
module Make (H : Hashtbl.HashedType) : S with type data = H.t = struct
  type data = H.t
  type bucket = { items : data t; hashes : int array }
  type t = { mutable buckets : bucket array; mutable long_buckets : int }

  let longest_short = 7
  let enlarged size = (3 * size / 2) + 3
  let new_bucket size = { items = create size; hashes = Array.make size 0 }
  let create size = { buckets = Array.make (max size 7) (new_bucket 0); long_buckets = 0 }
  let clear table = table.buckets <- Array.make (Array.length table.buckets) (new_bucket 0); table.long_buckets <- 0
  let hash_of item = H.hash item land max_int
  let place table hash = hash mod Array.length table.buckets

  let iter_bucket visit { items; hashes } =
    for i = 0 to length items - 1 do match get items i with Some item -> visit hashes.(i) item | None -> () done

  let iter visit table = Array.iter (iter_bucket (fun _ item -> visit item)) table.buckets

  let fold combine table initial =
    let total = ref initial and buckets = table.buckets in
    for i = Array.length buckets - 1 downto 0 do
      iter_bucket (fun _ item -> total := combine item !total) buckets.(i)
    done;
    !total

  let count table = fold (fun _ total -> total + 1) table 0

  let rec insert table hash item =
    let bucket = table.buckets.(place table hash) in
    let size = length bucket.items in
    let rec first_free i = if i < size && check bucket.items i then first_free (i + 1) else i in
    match first_free 0 with
    | free when free < size -> set bucket.items free (Some item); bucket.hashes.(free) <- hash
    | _ ->
      let larger = new_bucket (enlarged size) in
      blit bucket.items 0 larger.items 0 size;
      Array.blit bucket.hashes 0 larger.hashes 0 size;
      table.buckets.(place table hash) <- larger;
      if size = longest_short then table.long_buckets <- table.long_buckets + 1;
      insert table hash item

  (* It grows only if the items that made its buckets long are still alive. *)
  let rebuild table =
    let old = table.buckets in
    let size = Array.length old in
    table.buckets <- Array.make (if count table > 3 * size then enlarged size else size) (new_bucket 0);
    table.long_buckets <- 0;
    Array.iter (iter_bucket (insert table)) old

  let add_hashed table hash item =
    insert table hash item;
    if table.long_buckets > Array.length table.buckets / 2 then rebuild table

  let add table item = add_hashed table (hash_of item) item

  (* The first equal item from [i], and its place. *)
  let rec seek bucket hash wanted i =
    if i = Array.length bucket.hashes then None
    else
      match if bucket.hashes.(i) = hash then get bucket.items i else None with
      | Some item when H.equal item wanted -> Some (item, i)
      | _ -> seek bucket hash wanted (i + 1)

  let find_hashed table hash wanted = Option.map fst (seek table.buckets.(place table hash) hash wanted 0)
  let find_opt table wanted = find_hashed table (hash_of wanted) wanted
  let find table wanted = match find_opt table wanted with Some item -> item | None -> raise Not_found
  let mem table wanted = Option.is_some (find_opt table wanted)

  let merge table item =
    let hash = hash_of item in
    match find_hashed table hash item with Some known -> known | None -> add_hashed table hash item; item

  let find_all table wanted =
    let hash = hash_of wanted in
    let bucket = table.buckets.(place table hash) in
    let rec from i found =
      match seek bucket hash wanted i with Some (item, i) -> from (i + 1) (item :: found) | None -> found
    in
    from 0 []

  let remove table wanted =
    let hash = hash_of wanted in
    let bucket = table.buckets.(place table hash) in
    match seek bucket hash wanted 0 with Some (_, i) -> set bucket.items i None | None -> ()

  let stats table =
    let sizes = Array.map (fun bucket -> length bucket.items) table.buckets in
    let buckets = Array.length sizes in
    Array.stable_sort compare sizes;
    (buckets, count table, Array.fold_left ( + ) 0 sizes, sizes.(0), sizes.(buckets / 2), sizes.(buckets - 1))
end
