(** Bindings whose data lives only as long as their keys do, and tables of them. See
    [the page on memory](memory.md#weak-pointers). *)

module type S = sig
  include Hashtbl.S

  val clean : 'a t -> unit
  val stats_alive : 'a t -> Hashtbl.statistics
end

module type SeededS = sig
  include Hashtbl.SeededS

  val clean : 'a t -> unit
  val stats_alive : 'a t -> Hashtbl.statistics
end

module GenHashTable = struct
  type equal = Weak_tables.equal = ETrue | EFalse | EDead

  module MakeSeeded (H : Weak_tables.Bindings) : SeededS with type key = H.t = Weak_tables.Make (H)
end

open struct
  include Lifetimes

  module Unseeded (H : Hashtbl.HashedType) = struct
    include H

    let hash (_ : int) key = hash key
  end

  module Unrandomized (Table : SeededS) = struct
    include Table

    let create size = create ~random:false size
  end

  let verdict is_equal : GenHashTable.equal = if is_equal then ETrue else EFalse

  (* The hashes of several keys are the digits of one number. *)
  let next_digit earlier hash = earlier + (hash * 65599)
end

module K1 = struct
  type ('k, 'd) t = { _weak : unit } (* stands for a weak block *)

  external _block : ('k, 'd) t -> Lifetimes.block = "identity"
  external _of_block : Lifetimes.block -> ('k, 'd) t = "identity"

  let create () : ('k, 'd) t = _of_block (create "Obj.Ephemeron.create" 1)
  let get_key (e : ('k, 'd) t) : 'k option = get (_block e) 1
  let get_key_copy (e : ('k, 'd) t) : 'k option = get_copy (_block e) 1
  let set_key (e : ('k, 'd) t) (key : 'k) = set (_block e) 1 key
  let unset_key e = unset (_block e) 1
  let check_key e = check (_block e) 1
  let blit_key (source : ('k, _) t) (target : ('k, _) t) = copy_field (_block source) 1 (_block target) 1
  let get_data (e : ('k, 'd) t) : 'd option = get (_block e) 0
  let get_data_copy (e : ('k, 'd) t) : 'd option = get_copy (_block e) 0
  let set_data (e : ('k, 'd) t) (data : 'd) = set (_block e) 0 data
  let unset_data e = unset (_block e) 0
  let check_data e = check (_block e) 0
  let blit_data (source : (_, 'd) t) (target : (_, 'd) t) = copy_field (_block source) 0 (_block target) 0

  module MakeSeeded (H : Hashtbl.SeededHashedType) : SeededS with type key = H.t = Weak_tables.Make (struct
      type 'a container = (H.t, 'a) t
      type t = H.t

      let hash = H.hash
      let equal e key : GenHashTable.equal = match get_key e with Some own -> verdict (H.equal key own) | None -> EDead
      let set_key_data e key data = set_data e data; set_key e key
      let create key data = let e = create () in set_key_data e key data; e
      let get_key = get_key
      let get_data = get_data
      let check_key = check_key
    end)

  module Make (H : Hashtbl.HashedType) : S with type key = H.t = Unrandomized (MakeSeeded (Unseeded (H)))
end

module K2 = struct
  type ('k1, 'k2, 'd) t = { _weak : unit } (* stands for a weak block *)

  external _block : ('k1, 'k2, 'd) t -> Lifetimes.block = "identity"
  external _of_block : Lifetimes.block -> ('k1, 'k2, 'd) t = "identity"

  let create () : ('k1, 'k2, 'd) t = _of_block (create "Obj.Ephemeron.create" 2)
  let get_key1 (e : ('k1, 'k2, 'd) t) : 'k1 option = get (_block e) 1
  let get_key1_copy (e : ('k1, 'k2, 'd) t) : 'k1 option = get_copy (_block e) 1
  let set_key1 (e : ('k1, 'k2, 'd) t) (key : 'k1) = set (_block e) 1 key
  let unset_key1 e = unset (_block e) 1
  let check_key1 e = check (_block e) 1
  let get_key2 (e : ('k1, 'k2, 'd) t) : 'k2 option = get (_block e) 2
  let get_key2_copy (e : ('k1, 'k2, 'd) t) : 'k2 option = get_copy (_block e) 2
  let set_key2 (e : ('k1, 'k2, 'd) t) (key : 'k2) = set (_block e) 2 key
  let unset_key2 e = unset (_block e) 2
  let check_key2 e = check (_block e) 2
  let blit_key1 (source : ('k1, _, _) t) (target : ('k1, _, _) t) = copy_field (_block source) 1 (_block target) 1
  let blit_key2 (source : (_, 'k2, _) t) (target : (_, 'k2, _) t) = copy_field (_block source) 2 (_block target) 2
  let blit_key12 source target = blit_key1 source target; blit_key2 source target
  let get_data (e : ('k1, 'k2, 'd) t) : 'd option = get (_block e) 0
  let get_data_copy (e : ('k1, 'k2, 'd) t) : 'd option = get_copy (_block e) 0
  let set_data (e : ('k1, 'k2, 'd) t) (data : 'd) = set (_block e) 0 data
  let unset_data e = unset (_block e) 0
  let check_data e = check (_block e) 0
  let blit_data (source : ('k1, 'k2, 'd) t) (target : ('k1, 'k2, 'd) t) = copy_field (_block source) 0 (_block target) 0

  module MakeSeeded (H1 : Hashtbl.SeededHashedType) (H2 : Hashtbl.SeededHashedType) :
    SeededS with type key = H1.t * H2.t = Weak_tables.Make (struct
      type 'a container = (H1.t, H2.t, 'a) t
      type t = H1.t * H2.t

      let hash seed (first, second) = next_digit (H1.hash seed first) (H2.hash seed second)
      let get_key e = match (get_key1 e, get_key2 e) with Some first, Some second -> Some (first, second) | _ -> None

      let equal e (first, second) : GenHashTable.equal =
        match get_key e with Some (a, b) -> verdict (H1.equal first a && H2.equal second b) | None -> EDead

      let set_key_data e (first, second) data = set_data e data; set_key1 e first; set_key2 e second
      let create key data = let e = create () in set_key_data e key data; e
      let get_data = get_data
      let check_key e = check_key1 e && check_key2 e
    end)

  module Make (H1 : Hashtbl.HashedType) (H2 : Hashtbl.HashedType) : S with type key = H1.t * H2.t =
    Unrandomized (MakeSeeded (Unseeded (H1)) (Unseeded (H2)))
end

module Kn = struct
  include Many_keys ()

  external _block_of : ('k, 'd) t -> block = "identity"

  module MakeSeeded (H : Hashtbl.SeededHashedType) : SeededS with type key = H.t array = Weak_tables.Make (struct
      type 'a container = (H.t, 'a) t
      type t = H.t array

      let hash seed keys = Array.fold_left (fun total key -> next_digit total (H.hash seed key)) 0 keys

      let get_key e =
        let keys = Array.init (length (_block_of e)) (get_key e) in
        if Array.for_all Option.is_some keys then Some (Array.map Option.get keys) else None

      let equal e keys : GenHashTable.equal =
        match get_key e with
        | Some own -> verdict (Array.length own = Array.length keys && Array.for_all2 H.equal keys own)
        | None -> EDead

      let set_key_data e keys data = set_data e data; Array.iteri (set_key e) keys
      let create keys data = let e = create (Array.length keys) in set_key_data e keys data; e
      let get_data = get_data
      let check_key e = Option.is_some (get_key e)
    end)

  module Make (H : Hashtbl.HashedType) : S with type key = H.t array = Unrandomized (MakeSeeded (Unseeded (H)))
end
