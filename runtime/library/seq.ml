(** Sequences, whose items are computed on demand, each time that they are asked for. *)

type 'a t = unit -> 'a node
and +'a node = Nil | Cons of 'a * 'a t

let empty : 'a t = fun () -> Nil
let return item : 'a t = fun () -> Cons (item, empty)
let cons item rest : 'a t = fun () -> Cons (item, rest)

let rec append (front : 'a t) (back : 'a t) : 'a t = fun () ->
  match front () with Nil -> back () | Cons (item, rest) -> Cons (item, append rest back)

let rec map change (items : 'a t) : 'b t = fun () ->
  match items () with Nil -> Nil | Cons (item, rest) -> Cons (change item, map change rest)

let rec filter keep (items : 'a t) : 'a t = fun () ->
  match items () with
  | Nil -> Nil
  | Cons (item, rest) -> if keep item then Cons (item, filter keep rest) else filter keep rest ()

let rec filter_map choose (items : 'a t) : 'b t = fun () ->
  match items () with
  | Nil -> Nil
  | Cons (item, rest) -> (
      match choose item with Some chosen -> Cons (chosen, filter_map choose rest) | None -> filter_map choose rest ())

let flat_map (expand : 'a -> 'b t) (items : 'a t) : 'b t =
  let rec drain part outer () =
    match part () with
    | Cons (item, rest) -> Cons (item, drain rest outer)
    | Nil -> (match outer () with Nil -> Nil | Cons (next, outer) -> drain (expand next) outer ())
  in
  drain empty items

let concat_map = flat_map
let concat parts = flat_map (fun part -> part) parts

let rec fold_left combine total (items : 'a t) =
  match items () with Nil -> total | Cons (item, rest) -> fold_left combine (combine total item) rest

let rec iter visit (items : 'a t) =
  match items () with Nil -> () | Cons (item, rest) -> (visit item : unit); iter visit rest

let rec unfold step state : 'a t = fun () ->
  match step state with None -> Nil | Some (item, next) -> Cons (item, unfold step next)

(* The items [item_for first] to [item_for (stop () - 1)]. *)
let rec _indexed item_for first stop : 'a t = fun () ->
  if first < stop () then let item = item_for first in _seq item (Cons (item, _indexed item_for (first + 1) stop))
  else Nil

let _added_after_4_13 = ()

exception Forced_twice

let singleton = return
let uncons (items : 'a t) = match items () with Nil -> None | Cons (item, rest) -> Some (item, rest)
let is_empty (items : 'a t) = match items () with Nil -> true | Cons _ -> false

let length (items : 'a t) =
  let rec from count items = match _seq count (items ()) with Nil -> count | Cons (_, rest) -> from (count + 1) rest in
  from 0 items

let fold_lefti combine initial (items : 'a t) =
  let rec from i total items =
    match _seq i (items ()) with Nil -> total | Cons (item, rest) -> from (i + 1) (combine total i item) rest
  in
  from 0 initial items

let find_mapi choose (items : 'a t) =
  let rec from i items =
    match _seq i (items ()) with
    | Nil -> None
    | Cons (item, rest) -> (match choose i item with None -> from (i + 1) rest | found -> found)
  in
  from 0 items

let iteri visit items = ignore (find_mapi (fun i item -> (visit i item : unit); None) items)
let find_map choose items = find_mapi (fun _ item -> choose item) items
let find holds items = find_map (fun item -> if holds item then Some item else None) items
let find_index holds items = find_mapi (fun i item -> if holds item then Some i else None) items
let exists holds items = find_index holds items <> None
let for_all holds items = not (exists (fun item -> not (holds item)) items)

let rec map2 change (first : 'a t) (second : 'b t) : 'c t = fun () ->
  match first () with
  | Nil -> Nil
  | Cons (a, first) -> (
      match second () with Nil -> Nil | Cons (b, second) -> Cons (change a b, map2 change first second))

let zip first second = map2 (fun a b -> (a, b)) first second

let fold_left2 combine initial first second =
  fold_left (fun total (a, b) -> combine total a b) initial (zip first second)

let iter2 visit first second = iter (fun (a, b) -> visit a b) (zip first second)
let for_all2 holds first second = for_all (fun (a, b) -> holds a b) (zip first second)
let exists2 holds first second = exists (fun (a, b) -> holds a b) (zip first second)

let rec compare order (first : 'a t) (second : 'b t) =
  match first (), second () with
  | Cons (a, first), Cons (b, second) -> (match order a b with 0 -> compare order first second | verdict -> verdict)
  | Nil, Nil -> 0
  | Nil, Cons _ -> -1
  | Cons _, Nil -> 1

let equal same first second = compare (fun a b -> if same a b then 0 else 1) first second = 0
let init count item_for =
  if count < 0 then invalid_arg "Seq.init" else map item_for (_indexed (fun i -> i) 0 (fun () -> count))

let rec ints first : int t = fun () -> _seq first (Cons (first, ints (first + 1)))
let rec repeat item : 'a t = fun () -> Cons (item, repeat item)
let rec forever make : 'a t = fun () -> Cons (make (), forever make)

let cycle (items : 'a t) : 'a t = fun () ->
  let rec again () = append items again () in
  match items () with Nil -> Nil | Cons (item, rest) -> Cons (item, append rest again)

let iterate step first =
  let rec after item () = let next = step item in Cons (next, after next) in
  cons first (after first)

let mapi change items = map2 (fun item i -> change i item) items (ints 0)
let filteri keep items = filter_map (fun (item, i) -> if keep i item then Some item else None) (zip items (ints 0))

let scan combine initial (items : 'a t) =
  let rec after total items () =
    match items () with
    | Nil -> Nil
    | Cons (item, rest) -> let total = combine total item in Cons (total, after total rest)
  in
  cons initial (after initial items)

let take count items = if count < 0 then invalid_arg "Seq.take" else map2 (fun _ item -> item) (init count ignore) items

let drop count (items : 'a t) : 'a t =
  let rec skip count items () =
    match items () with Cons (_, rest) when count > 0 -> skip (count - 1) rest () | node -> node
  in
  if count < 0 then invalid_arg "Seq.drop" else skip count items

let rec take_while holds (items : 'a t) : 'a t = fun () ->
  match items () with Cons (item, rest) when holds item -> Cons (item, take_while holds rest) | _ -> Nil

let rec drop_while holds (items : 'a t) : 'a t = fun () ->
  match items () with Cons (item, rest) when holds item -> drop_while holds rest () | node -> node

let rec group same (items : 'a t) : 'a t t = fun () ->
  match items () with
  | Nil -> Nil
  | Cons (item, rest) -> Cons (cons item (take_while (same item) rest), group same (drop_while (same item) rest))

let rec memoize (items : 'a t) : 'a t =
  let node = lazy (match items () with Nil -> Nil | Cons (item, rest) -> Cons (item, memoize rest)) in
  fun () -> Suspensions.force node

let rec once (items : 'a t) : 'a t =
  let used = ref false in
  fun () ->
    if !used then raise Forced_twice;
    used := true;
    match items () with Nil -> Nil | Cons (item, rest) -> Cons (item, once rest)

let unzip pairs = (map fst pairs, map snd pairs)
let split = unzip

let rec transpose (rows : 'a t t) : 'a t t = fun () ->
  let heads, tails = unzip (filter_map uncons rows) in
  if is_empty heads then Nil else Cons (heads, transpose tails)

let rec interleave (first : 'a t) (second : 'a t) : 'a t = fun () ->
  match first () with Nil -> second () | Cons (item, rest) -> Cons (item, interleave second rest)

let sorted_merge order (first : 'a t) (second : 'a t) : 'a t =
  let rec merge left right =
    match left, right with
    | Nil, node | node, Nil -> node
    | Cons (a, after_a), Cons (b, after_b) ->
      if order a b <= 0 then Cons (a, fun () -> merge (after_a ()) right)
      else Cons (b, fun () -> merge left (after_b ()))
  in
  fun () -> merge (first ()) (second ())

(* By diagonals, so that every pair comes in time even if both are infinite. *)
let map_product change (first : 'a t) (second : 'b t) : 'c t =
  let rec diagonal started (rows : 'c t t) () =
    match rows () with
    | Cons (row, rows) -> emit (row :: started) [] rows ()
    | Nil -> if started = [] then Nil else emit started [] empty ()
  and emit waiting advanced rows () =
    match waiting with
    | row :: waiting -> (
        match row () with
        | Nil -> emit waiting advanced rows ()
        | Cons (item, row) -> Cons (item, emit waiting (row :: advanced) rows))
    | [] ->
      let rec reversed onto = function [] -> onto | row :: rest -> reversed (row :: onto) rest in
      diagonal (reversed [] advanced) rows ()
  in
  diagonal [] (map (fun a -> map (change a) second) first)

let product first second = map_product (fun a b -> (a, b)) first second

let partition_map choose items =
  (filter_map (fun item -> Either.find_left (choose item)) items,
    filter_map (fun item -> Either.find_right (choose item)) items)

let partition holds items = (filter holds items, filter (fun item -> not (holds item)) items)
let of_dispenser next = unfold (fun () -> match next () with Some item -> Some (item, ()) | None -> None) ()

let to_dispenser (items : 'a t) =
  let remaining = ref items in
  fun () -> match !remaining () with Nil -> None | Cons (item, rest) -> remaining := rest; Some item
