(* Hash tables whose bindings are ephemerons, for Ephemeron. Sizes and the order within a bucket are Hashtbl's.

   A binding whose key has died stays in its bucket, and in [length], until the table is cleaned. That is done whenever
   the table would grow. *)

type equal = ETrue | EFalse | EDead

module type Bindings = sig
  type t
  type 'a container

  val hash : int -> t -> int
  val equal : 'a container -> t -> equal
  val create : t -> 'a -> 'a container
  val get_key : 'a container -> t option
  val get_data : 'a container -> 'a option
  val set_key_data : 'a container -> t -> 'a -> unit
  val check_key : 'a container -> bool
end

module Make (H : Bindings) = struct
  type key = H.t
  type 'a t = { mutable size : int; mutable buckets : (int * 'a H.container) list array; seed : int; initial : int }

  let create ?random size =
    let initial = Tables.bucket_count size in
    { size = 0; buckets = Array.make initial []; seed = Hashtbl._seed random; initial }

  let length table = table.size
  let empty table count = table.size <- 0; table.buckets <- Array.make count []
  let clear table = empty table (Array.length table.buckets)
  let reset table = empty table table.initial
  let copy table = { table with buckets = Array.copy table.buckets }
  let chain table hash = table.buckets.(Tables.slot table.buckets hash)

  let filter_bucket keeps table place =
    let bucket = table.buckets.(place) in
    let kept = List.filter (fun (_, binding) -> keeps binding) bucket in
    table.size <- table.size - List.length bucket + List.length kept;
    table.buckets.(place) <- kept

  let filter keeps table = for place = 0 to Array.length table.buckets - 1 do filter_bucket keeps table place done
  let clean table = filter H.check_key table

  let grow table =
    let buckets = Array.make (2 * Array.length table.buckets) [] in
    let deal ((hash, _) as entry) =
      let place = Tables.slot buckets hash in
      buckets.(place) <- entry :: buckets.(place)
    in
    Array.iter (fun bucket -> List.iter deal (List.rev bucket)) table.buckets;
    table.buckets <- buckets

  let insert table hash key data =
    let binding = H.create key data in
    table.buckets.(Tables.slot table.buckets hash) <- (hash, binding) :: chain table hash;
    table.size <- table.size + 1;
    if table.size > 2 * Array.length table.buckets then begin
      clean table;
      if table.size >= Array.length table.buckets then grow table
    end

  let add table key data = insert table (H.hash table.seed key) key data
  let is_for hash key (other, binding) = other = hash && H.equal binding key = ETrue

  let data_for hash key entry = if is_for hash key entry then H.get_data (snd entry) else None
  let find_opt table key = let hash = H.hash table.seed key in List.find_map (data_for hash key) (chain table hash)
  let find_all table key = let hash = H.hash table.seed key in List.filter_map (data_for hash key) (chain table hash)
  let find table key = match find_opt table key with Some data -> data | None -> raise Not_found
  let mem table key = let hash = H.hash table.seed key in List.exists (is_for hash key) (chain table hash)

  (* A new binding takes the old one's place, since a copy of the table shares that. *)
  let replace table key data =
    let hash = H.hash table.seed key in
    match List.find_opt (is_for hash key) (chain table hash) with
    | None -> insert table hash key data
    | Some old ->
      let renewed entry = if entry == old then (hash, H.create key data) else entry in
      table.buckets.(Tables.slot table.buckets hash) <- List.map renewed (chain table hash)

  let remove table key =
    let hash = H.hash table.seed key in
    match List.find_opt (is_for hash key) (chain table hash) with
    | None -> ()
    | Some (_, old) -> filter_bucket (fun binding -> binding != old) table (Tables.slot table.buckets hash)

  let contents (_, binding) =
    match (H.get_key binding, H.get_data binding) with Some key, Some data -> Some (key, data) | _ -> None

  let to_seq table = Seq.filter_map contents (Seq.flat_map List.to_seq (Array.to_seq table.buckets))
  let to_seq_keys table = Seq.map fst (to_seq table)
  let to_seq_values table = Seq.map snd (to_seq table)

  let fold combine table initial =
    let visit total entry = match contents entry with Some (key, data) -> combine key data total | None -> total in
    Array.fold_left (List.fold_left visit) initial table.buckets

  let iter visit table = fold (fun key data () -> visit key data) table ()

  let filter_map_inplace change table =
    let keeps binding =
      match contents (0, binding) with
      | None -> false
      | Some (key, data) -> (
          match change key data with Some data -> H.set_key_data binding key data; true | None -> false)
    in
    filter keeps table

  let add_seq table pairs = Seq.iter (fun (key, data) -> add table key data) pairs
  let replace_seq table pairs = Seq.iter (fun (key, data) -> replace table key data) pairs
  let of_seq pairs = let table = create 16 in replace_seq table pairs; table
  let stats table = Hashtbl._statistics (Array.map List.length table.buckets)
  let stats_alive table = let cleaned = copy table in clean cleaned; stats cleaned
end
