(** Immutable tables with ordered keys, as balanced trees. [Make] is compiled afresh for each order. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type key
  type +!'a t

  val empty : 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val add : key -> 'a -> 'a t -> 'a t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t
  val _added_after_4_13 : unit
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
end

module Make (Ord : OrderedType) : S with type key = Ord.t = struct
  include Maps

  type key = Ord.t
  type 'a t = (key, 'a) tree

  let rec subtree wanted = function
    | Leaf -> Leaf
    | Fork (left, key, _, right, _) as map ->
      let verdict = Ord.compare wanted key in
      if verdict = 0 then map else subtree wanted (if verdict < 0 then left else right)

  let mem key map = not (is_empty (subtree key map))
  let find key map = match subtree key map with Fork (_, _, value, _, _) -> value | Leaf -> raise Not_found
  let find_opt key map = match subtree key map with Fork (_, _, value, _, _) -> Some value | Leaf -> None

  let rec add added data = function
    | Leaf -> singleton added data
    | Fork (left, key, value, right, height) as map ->
      let verdict = Ord.compare added key in
      if verdict = 0 then if is_same_value value data then map else Fork (left, added, data, right, height)
      else if verdict < 0 then
        let low = add added data left in
        if low == left then map else balanced low key value right
      else
        let high = add added data right in
        if high == right then map else balanced left key value high

  let rec update wanted change = function
    | Leaf -> (match change None with Some data -> singleton wanted data | None -> Leaf)
    | Fork (left, key, value, right, height) as map ->
      let verdict = Ord.compare wanted key in
      if verdict = 0 then
        match change (Some value) with
        | Some data -> if is_same_value value data then map else Fork (left, wanted, data, right, height)
        | None -> glue balanced left right
      else if verdict < 0 then
        let low = update wanted change left in
        if low == left then map else balanced low key value right
      else
        let high = update wanted change right in
        if high == right then map else balanced left key value high

  let remove key map = update key (fun _ -> None) map

  let rec split pivot = function
    | Leaf -> (Leaf, None, Leaf)
    | Fork (left, key, value, right, _) ->
      let verdict = Ord.compare pivot key in
      if verdict = 0 then (left, Some value, right)
      else if verdict < 0 then let below, found, above = split pivot left in (below, found, join above key value right)
      else let below, found, above = split pivot right in (join left key value below, found, above)

  (* [choose] meets the keys from the greatest down, as in OCaml. *)
  let rec merge choose first second =
    match first, second with
    | Fork (left, key, value, right, tall), _ when tall >= height second ->
      let below, other, above = split key second in
      join_some (merge choose left below) key (choose key (Some value) other) (merge choose right above)
    | _, Fork (left, key, value, right, _) ->
      let below, other, above = split key first in
      join_some (merge choose below left) key (choose key other (Some value)) (merge choose above right)
    | _, Leaf -> Leaf

  let rec union choose first second =
    match first, second with
    | Leaf, map | map, Leaf -> map
    | Fork (left, key, value, right, tall), _ when tall >= height second ->
      let below, other, above = split key second in
      let low = union choose left below in
      let high = union choose right above in
      (match other with None -> join low key value high | Some other -> join_some low key (choose key value other) high)
    | _, Fork (left, key, value, right, _) ->
      let below, other, above = split key first in
      let low = union choose below left in
      let high = union choose above right in
      (match other with None -> join low key value high | Some other -> join_some low key (choose key other value) high)

  let compare order first second =
    let rec walk one other =
      match one, other with
      | Next (key_a, a, after_a, one), Next (key_b, b, after_b, other) -> (
          match (match Ord.compare key_a key_b with 0 -> order a b | verdict -> verdict) with
          | 0 -> walk (leftmost after_a one) (leftmost after_b other)
          | verdict -> verdict)
      | Done, Done -> 0
      | Done, Next _ -> -1
      | Next _, Done -> 1
    in
    walk (leftmost first Done) (leftmost second Done)

  let equal same first second = compare (fun a b -> if same a b then 0 else 1) first second = 0

  (* These demand the map at each step, or by need it would be a chain of thunks. *)
  let rec add_seq (pairs : _ Seq.t) map =
    match _seq map (pairs ()) with Nil -> map | Cons ((key, value), rest) -> add_seq rest (add key value map)

  let rec _add_list pairs map =
    match _seq map pairs with [] -> map | (key, value) :: rest -> _add_list rest (add key value map)

  let of_seq pairs = add_seq pairs Leaf
  let of_list pairs = _add_list pairs Leaf
  let add_to_list key value map = update key (fun old -> Some (value :: Option.value old ~default:[])) map

  let to_seq_from lowest map =
    let rec descend path = function
      | Leaf -> path
      | Fork (left, key, value, right, _) ->
        if Ord.compare key lowest < 0 then descend path right else descend (Next (key, value, right, path)) left
    in
    resume leftmost (descend Done map)
end
