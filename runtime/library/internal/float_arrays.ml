(* Float.Array. An ordinary array of floats is unboxed already, so these are Array's functions at one type. *)

open Stdlib

module Plain : sig
  type t = floatarray

  val length : t -> int
  val get : t -> int -> float
  val set : t -> int -> float -> unit
  val unsafe_get : t -> int -> float
  val unsafe_set : t -> int -> float -> unit
  val make : int -> float -> t
  val create : int -> t
  val init : int -> (int -> float) -> t
  val append : t -> t -> t
  val concat : t list -> t
  val sub : t -> int -> int -> t
  val copy : t -> t
  val fill : t -> int -> int -> float -> unit
  val blit : t -> int -> t -> int -> int -> unit
  val to_list : t -> float list
  val of_list : float list -> t
  val iter : (float -> unit) -> t -> unit
  val iteri : (int -> float -> unit) -> t -> unit
  val map : (float -> float) -> t -> t
  val mapi : (int -> float -> float) -> t -> t
  val fold_left : ('a -> float -> 'a) -> 'a -> t -> 'a
  val fold_right : (float -> 'a -> 'a) -> t -> 'a -> 'a
  val iter2 : (float -> float -> unit) -> t -> t -> unit
  val map2 : (float -> float -> float) -> t -> t -> t
  val for_all : (float -> bool) -> t -> bool
  val exists : (float -> bool) -> t -> bool
  val mem : float -> t -> bool
  val mem_ieee : float -> t -> bool
  val sort : (float -> float -> int) -> t -> unit
  val stable_sort : (float -> float -> int) -> t -> unit
  val fast_sort : (float -> float -> int) -> t -> unit
  val to_seq : t -> float Seq.t
  val to_seqi : t -> (int * float) Seq.t
  val of_seq : float Seq.t -> t
  val map_to_array : (float -> 'a) -> t -> 'a array
  val map_from_array : ('a -> float) -> 'a array -> t
end = struct
  include Array

  type t = floatarray

  (* They differ only in what they say of a bad argument. *)
  let create = create_float
  let make count item = if count < 0 || count > _max_length then create count else make count item

  let init count item_for =
    if count < 0 then invalid_arg "Float.Array.init" else if count > _max_length then create count
    else init count item_for

  let require_range name items first count = if not (Text.is_range (length items) first count) then invalid_arg name
  let sub items first count = require_range "Float.Array.sub" items first count; sub items first count
  let fill items first count item = require_range "Float.Array.fill" items first count; fill items first count item

  let blit source first target position count =
    require_range "Float.array.blit" source first count;
    require_range "Float.array.blit" target position count;
    blit source first target position count

  let require_same name first second =
    if length first <> length second then invalid_arg ("Float.Array." ^ name ^ ": arrays must have the same length")

  let iter2 visit first second = require_same "iter2" first second; iter2 visit first second
  let map2 change first second = require_same "map2" first second; map2 change first second
  let mem_ieee wanted items = exists (fun (item : float) -> item = wanted) items
  let map_to_array = map
  let map_from_array = map
end

module Labelled = struct
  include Plain

  let init count ~f = init count f
  let sub items ~pos ~len = sub items pos len
  let fill items ~pos ~len item = fill items pos len item
  let blit ~src ~src_pos ~dst ~dst_pos ~len = blit src src_pos dst dst_pos len
  let iter ~f items = iter f items
  let iteri ~f items = iteri f items
  let map ~f items = map f items
  let mapi ~f items = mapi f items
  let fold_left ~f ~init items = fold_left f init items
  let fold_right ~f items ~init = fold_right f items init
  let iter2 ~f first second = iter2 f first second
  let map2 ~f first second = map2 f first second
  let for_all ~f items = for_all f items
  let exists ~f items = exists f items
  let mem item ~set = mem item set
  let mem_ieee item ~set = mem_ieee item set
  let sort ~cmp items = sort cmp items
  let stable_sort ~cmp items = stable_sort cmp items
  let fast_sort ~cmp items = fast_sort cmp items
  let map_to_array ~f items = map_to_array f items
  let map_from_array ~f items = map_from_array f items
end
