(** Mutable hash tables. Hashes and the order of iteration are OCaml's. A key must not change while it is in a table. *)

include (
  struct
    include Tables

    include Keyed (struct
        type 'k t = 'k

        let hash = _seeded_hash
        let equal a b = compare a b = 0
      end)

    type ('a, 'b) t = ('a, 'b) table

    let _make = make
    let _chain_lengths = chain_lengths
  end :
  sig
    type (!'a, !'b) t

    val _make : int -> int -> ('a, 'b) t
    val _chain_lengths : ('a, 'b) t -> int array
    val clear : ('a, 'b) t -> unit
    val reset : ('a, 'b) t -> unit
    val copy : ('a, 'b) t -> ('a, 'b) t
    val add : ('a, 'b) t -> 'a -> 'b -> unit
    val find : ('a, 'b) t -> 'a -> 'b
    val find_opt : ('a, 'b) t -> 'a -> 'b option
    val find_all : ('a, 'b) t -> 'a -> 'b list
    val mem : ('a, 'b) t -> 'a -> bool
    val remove : ('a, 'b) t -> 'a -> unit
    val replace : ('a, 'b) t -> 'a -> 'b -> unit
    val iter : ('a -> 'b -> unit) -> ('a, 'b) t -> unit
    val filter_map_inplace : ('a -> 'b -> 'b option) -> ('a, 'b) t -> unit
    val fold : ('a -> 'b -> 'c -> 'c) -> ('a, 'b) t -> 'c -> 'c
    val length : ('a, 'b) t -> int
    val to_seq : ('a, 'b) t -> ('a * 'b) Seq.t
    val to_seq_keys : ('a, 'b) t -> 'a Seq.t
    val to_seq_values : ('a, 'b) t -> 'b Seq.t
    val add_seq : ('a, 'b) t -> ('a * 'b) Seq.t -> unit
    val replace_seq : ('a, 'b) t -> ('a * 'b) Seq.t -> unit
    val of_seq : ('a * 'b) Seq.t -> ('a, 'b) t
  end)

let hash value = _seeded_hash 0 value
let seeded_hash = _seeded_hash
let hash_param meaningful total value = _hash meaningful total 0 value
let seeded_hash_param = _hash

let _randomized = ref false
let randomize () = _randomized := true
let is_randomized () = !_randomized
let _seed random = if Option.value random ~default:!_randomized then hash (System.clock System.time_of_day) else 0
let create ?random size = _make (_seed random) size

let rebuild ?random table =
  let rebuilt = create ?random (Array.length (_chain_lengths table)) in
  List.iter (fun (key, data) -> add rebuilt key data) (fold (fun key data later -> (key, data) :: later) table []);
  rebuilt

type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

let _statistics lengths =
  let longest = Array.fold_left max 0 lengths in
  let bucket_histogram = Array.make (longest + 1) 0 in
  Array.iter (fun count -> bucket_histogram.(count) <- bucket_histogram.(count) + 1) lengths;
  let num_bindings = Array.fold_left ( + ) 0 lengths in
  { num_bindings; num_buckets = Array.length lengths; max_bucket_length = longest; bucket_histogram }

let stats table = _statistics (_chain_lengths table)

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type SeededHashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : int -> t -> int
end

module type S = sig
  type key
  type !'a t

  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module type SeededS = sig
  include S

  val create : ?random:bool -> int -> 'a t
end

module MakeSeeded (H : SeededHashedType) : SeededS with type key = H.t = struct
  include Tables

  include Keyed (struct
      type 'k t = H.t

      let hash = H.hash
      let equal = H.equal
    end)

  type key = H.t
  type 'a t = (key, 'a) table

  let create ?random size = make (_seed random) size
  let stats table = _statistics (chain_lengths table)
end

module Make (H : HashedType) : S with type key = H.t = struct
  include MakeSeeded (struct
      include H

      let hash _ key = hash key
    end)

  let create size = create ~random:false size
end
