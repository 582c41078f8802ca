(** Immutable sets of ordered items, as balanced trees. [Make] is compiled afresh for each order. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t

  val empty : t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val subset : t -> t -> bool
  val iter : (elt -> unit) -> t -> unit
  val map : (elt -> elt) -> t -> t
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val split : elt -> t -> t * bool * t
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq.t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
  val _added_after_4_13 : unit
  val to_list : t -> elt list
end

module Make (Ord : OrderedType) : S with type elt = Ord.t = struct
  include Sets

  type elt = Ord.t
  type t = elt tree

  let rec subtree wanted = function
    | Leaf -> Leaf
    | Fork (left, item, right, _) as set ->
      let verdict = Ord.compare wanted item in
      if verdict = 0 then set else subtree wanted (if verdict < 0 then left else right)

  let mem wanted set = not (is_empty (subtree wanted set))
  let find_opt wanted set = match subtree wanted set with Fork (_, item, _, _) -> Some item | Leaf -> None
  let find wanted set = required (find_opt wanted set)

  let rec add added = function
    | Leaf -> singleton added
    | Fork (left, item, right, _) as set ->
      let verdict = Ord.compare added item in
      if verdict = 0 then set
      else if verdict < 0 then let low = add added left in if low == left then set else balanced low item right
      else let high = add added right in if high == right then set else balanced left item high

  let rec remove unwanted = function
    | Leaf -> Leaf
    | Fork (left, item, right, _) as set ->
      let verdict = Ord.compare unwanted item in
      if verdict = 0 then glue balanced left right
      else if verdict < 0 then let low = remove unwanted left in if low == left then set else balanced low item right
      else let high = remove unwanted right in if high == right then set else balanced left item high

  let rec split pivot = function
    | Leaf -> (Leaf, false, Leaf)
    | Fork (left, item, right, _) ->
      let verdict = Ord.compare pivot item in
      if verdict = 0 then (left, true, right)
      else if verdict < 0 then let below, found, above = split pivot left in (below, found, join above item right)
      else let below, found, above = split pivot right in (join left item below, found, above)

  let rec union first second =
    match first, second with
    | Leaf, set | set, Leaf -> set
    | Fork (left, item, right, tall), Fork (_, other, _, short) when tall >= short ->
      if short = 1 then add other first
      else let below, _, above = split item second in join (union left below) item (union right above)
    | Fork (_, other, _, short), Fork (left, item, right, _) ->
      if short = 1 then add other second
      else let below, _, above = split item first in join (union below left) item (union above right)

  let rec inter first second =
    match first, second with
    | Leaf, _ | _, Leaf -> Leaf
    | Fork (left, item, right, _), _ ->
      let below, shared, above = split item second in
      let high = inter right above in
      if shared then join (inter left below) item high else concat (inter left below) high

  let rec diff first second =
    match first, second with
    | Leaf, _ | _, Leaf -> first
    | Fork (left, item, right, _), _ ->
      let below, shared, above = split item second in
      let high = diff right above in
      if shared then concat (diff left below) high else join (diff left below) item high

  let rec disjoint first second =
    match first, second with
    | Leaf, _ | _, Leaf -> true
    | Fork (left, item, right, _), _ ->
      let below, shared, above = split item second in
      (not shared) && disjoint left below && disjoint right above

  (* Each part of [small] is looked for only in the side of [large] where it could be. *)
  let rec subset small large =
    match small with Leaf -> true | Fork (left, item, right, _) -> all_in left item right large

  and all_in left item right = function
    | Leaf -> false
    | Fork (below, pivot, above, _) as large ->
      let verdict = Ord.compare item pivot in
      if verdict = 0 then subset left below && subset right above
      else if verdict < 0 then all_in left item Leaf below && subset right large
      else all_in Leaf item right above && subset left large

  let compare first second =
    let rec walk one other =
      match one, other with
      | Next (a, after_a, one), Next (b, after_b, other) -> (
          match Ord.compare a b with 0 -> walk (leftmost after_a one) (leftmost after_b other) | verdict -> verdict)
      | Done, Done -> 0
      | Done, Next _ -> -1
      | Next _, Done -> 1
    in
    walk (leftmost first Done) (leftmost second Done)

  let equal first second = compare first second = 0

  (* For parts that a change may have put out of order. *)
  let rejoin left item right =
    if (is_empty left || Ord.compare (max_elt left) item < 0)
      && (is_empty right || Ord.compare item (min_elt right) < 0)
    then join left item right
    else union left (add item right)

  let rec filter_map choose = function
    | Leaf -> Leaf
    | Fork (left, item, right, _) as set -> (
        let low = filter_map choose left in
        let chosen = choose item in
        let high = filter_map choose right in
        match chosen with
        | Some same when low == left && same == item && high == right -> set
        | Some changed -> rejoin low changed high
        | None -> glue rejoin low high)

  let map change set = filter_map (fun item -> Some (change item)) set

  let of_list items =
    if List.compare_length_with items 5 <= 0 then List.fold_left (fun set item -> add item set) Leaf items
    else of_sorted (List.sort_uniq Ord.compare items)

  (* It demands the set at each step, or by need that would be a chain of thunks. *)
  let rec add_seq (items : _ Seq.t) set =
    match _seq set (items ()) with Nil -> set | Cons (item, rest) -> add_seq rest (add item set)

  let of_seq items = add_seq items Leaf

  let to_seq_from lowest set =
    let rec descend path = function
      | Leaf -> path
      | Fork (left, item, right, _) ->
        if Ord.compare item lowest < 0 then descend path right else descend (Next (item, right, path)) left
    in
    resume leftmost (descend Done set)
end
