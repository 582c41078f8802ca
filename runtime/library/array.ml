(** Arrays. Sorting makes the same comparisons as OCaml's, so even [sort] puts equal items where OCaml does. *)

(* The primitives that make an array are never asked for an empty one. *)

type 'a t = 'a array

external length : 'a array -> int = "array_length"
external get : 'a array -> int -> 'a = "array_get"
external set : 'a array -> int -> 'a -> unit = "array_set"
external unsafe_get : 'a array -> int -> 'a = "array_unsafe_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "array_unsafe_set"
external _make : int -> 'a -> 'a array = "array_make"
external _sub : 'a array -> int -> int -> 'a array = "array_sub"
external _append : 'a array -> 'a array -> 'a array = "array_append"
external _blit : 'a array -> int -> 'a array -> int -> int -> unit = "array_blit"

let _max_length = 18014398509481983

let make count item =
  if count > 0 && count <= _max_length then _make count item else if count = 0 then [||] else invalid_arg "Array.make"

let create = make
let create_float count = if count < 0 || count > _max_length then invalid_arg "Float.Array.create" else make count 0.
let make_float = create_float

(* The first item decides whether the array holds unboxed floats. One call site lets [item_for] be inlined. *)
let _tabulate count item_for =
  let made = ref [||] in
  for i = 0 to count - 1 do
    let item = item_for i in
    if i = 0 then made := make count item else unsafe_set !made i item
  done;
  !made

let init count item_for = if count < 0 then invalid_arg "Array.init" else _tabulate count item_for

let make_matrix rows columns item =
  let matrix = make rows [||] in
  for row = 0 to rows - 1 do unsafe_set matrix row (make columns item) done;
  matrix

let create_matrix = make_matrix

let sub items first count =
  if not (Text.is_range (length items) first count) then invalid_arg "Array.sub"
  else if count = 0 then [||]
  else _sub items first count

let copy items = if length items = 0 then items else _sub items 0 (length items)

let append front back =
  if length front = 0 then copy back else if length back = 0 then copy front else _append front back

let fill items first count item =
  if not (Text.is_range (length items) first count) then invalid_arg "Array.fill";
  for i = first to first + count - 1 do unsafe_set items i item done

let blit source first target position count =
  if Text.is_range (length source) first count && Text.is_range (length target) position count
  then _blit source first target position count
  else invalid_arg "Array.blit"

let concat parts =
  match List.find_opt (fun part -> length part > 0) parts with
  | None -> [||]
  | Some sample ->
    let whole = make (List.fold_left (fun total part -> total + length part) 0 parts) (unsafe_get sample 0) in
    let put position part = _blit part 0 whole position (length part); position + length part in
    ignore (List.fold_left put 0 parts);
    whole

(* Iteration *)

let iter visit items = for i = 0 to length items - 1 do (visit (unsafe_get items i) : unit) done
let iteri visit items = for i = 0 to length items - 1 do (visit i (unsafe_get items i) : unit) done
let map change items = _tabulate (length items) (fun i -> change (unsafe_get items i))
let mapi change items = _tabulate (length items) (fun i -> change i (unsafe_get items i))

let fold_left combine initial items =
  let rec from i total = if i >= length items then total else from (i + 1) (combine total (unsafe_get items i)) in
  from 0 initial

let fold_right combine items last =
  let rec from i total = if i < 0 then total else from (i - 1) (combine (unsafe_get items i) total) in
  from (length items - 1) last

let fold_left_map step initial items =
  let state = ref initial in
  let results = map (fun item -> let next, result = step !state item in state := next; result) items in
  (!state, results)

let to_list items = fold_right List.cons items []

let of_list = function
  | [] -> [||]
  | first :: _ as items ->
    let made = make (List.length items) first in
    List.iteri (fun i item -> unsafe_set made i item) items;
    made

(* Searching *)

(* The first position below [count] where [holds], else [count]. *)
let _seek holds count =
  let rec from i = if i < count && not (holds i) then from (i + 1) else i in
  from 0

let exists holds items = _seek (fun i -> holds (unsafe_get items i)) (length items) < length items
let for_all holds items = not (exists (fun item -> not (holds item)) items)
let mem wanted items = exists (fun item -> compare item wanted = 0) items
let memq wanted items = exists (fun item -> item == wanted) items

let find_map choose items =
  let rec from i =
    if i >= length items then None else match choose (unsafe_get items i) with None -> from (i + 1) | found -> found
  in
  from 0

let find_opt holds items = find_map (fun item -> if holds item then Some item else None) items

(* Two arrays *)

let _common_length complaint first second = if length first = length second then length first else invalid_arg complaint

let iter2 visit first second =
  for i = 0 to _common_length "Array.iter2: arrays must have the same length" first second - 1 do
    (visit (unsafe_get first i) (unsafe_get second i) : unit)
  done

let _map_pairs complaint change first second =
  _tabulate (_common_length complaint first second) (fun i -> change (unsafe_get first i) (unsafe_get second i))

let map2 change first second = _map_pairs "Array.map2: arrays must have the same length" change first second
let combine first second = _map_pairs "Array.combine" (fun a b -> (a, b)) first second
let split pairs = (map fst pairs, map snd pairs)

let _some_pair complaint holds first second =
  let count = _common_length complaint first second in
  _seek (fun i -> holds (unsafe_get first i) (unsafe_get second i)) count < count

let exists2 holds first second = _some_pair "Array.exists2" holds first second
let for_all2 holds first second = not (_some_pair "Array.for_all2" (fun a b -> not (holds a b)) first second)

(* Sorting *)

(* Bottom-up heap sort on a ternary heap. It is not stable, and programs can see where equal items land, so another
   algorithm would print something else than OCaml does. *)
let sort order items =
  let at i = unsafe_get items i in
  let largest_child size parent =
    let larger i j = if j < size && order (at i) (at j) < 0 then j else i in
    let first = (3 * parent) + 1 in
    larger (larger first (first + 1)) (first + 2)
  in
  let count = length items in
  let rec settle hole item =
    let child = largest_child count hole in
    if child < count && order (at child) item > 0 then (unsafe_set items hole (at child); settle child item)
    else unsafe_set items hole item
  in
  for parent = ((count + 1) / 3) - 1 downto 0 do settle parent (at parent) done;
  let rec sink size hole =
    let child = largest_child size hole in
    if child < size then (unsafe_set items hole (at child); sink size child) else hole
  in
  let rec lift hole item =
    let parent = (hole - 1) / 3 in
    if hole > 0 && order (at parent) item < 0 then (unsafe_set items hole (at parent); lift parent item)
    else unsafe_set items hole item
  in
  for size = count - 1 downto 1 do
    let item = at size in
    unsafe_set items size (at 0);
    lift (sink size 0) item
  done

(* Merge sort, with room for half the items. *)
let stable_sort order items =
  (* Sorts [count] of the items from [first] into [target] at [position]. *)
  let rec sort_into target position first count =
    if count <= 5 then
      for i = 0 to count - 1 do
        let item = unsafe_get items (first + i) in
        let hole = ref (position + i) in
        while !hole > position && order (unsafe_get target (!hole - 1)) item > 0 do
          unsafe_set target !hole (unsafe_get target (!hole - 1));
          decr hole
        done;
        unsafe_set target !hole item
      done
    else sort_halves target (position + (count / 2)) target position first count
  (* The back half waits in [spare] from [waiting], and the front half takes the place that it leaves. *)
  and sort_halves spare waiting target position first count =
    let front = count / 2 in
    let back = count - front in
    sort_into spare waiting (first + front) back;
    sort_into items (first + back) first front;
    let rec merge i j next =
      if i = first + count then _blit spare j target next (waiting + back - j)
      else if j = waiting + back then _blit items i target next (first + count - i)
      else
        let a = unsafe_get items i and b = unsafe_get spare j in
        if order a b <= 0 then (unsafe_set target next a; merge (i + 1) j (next + 1))
        else (unsafe_set target next b; merge i (j + 1) (next + 1))
    in
    merge (first + back) waiting position
  in
  let count = length items in
  if count <= 5 then sort_into items 0 0 count
  else sort_halves (make (count - (count / 2)) (unsafe_get items 0)) 0 items 0 0 count

let fast_sort = stable_sort

(* Sequences *)

let to_seq items = Seq._indexed (unsafe_get items) 0 (fun () -> length items)
let to_seqi items = Seq._indexed (fun i -> (i, unsafe_get items i)) 0 (fun () -> length items)
let of_seq items = of_list (List.of_seq items)

let _gives_way = ()

module Floatarray = struct
  let create = create_float

  external length : floatarray -> int = "array_length"
  external get : floatarray -> int -> float = "array_get"
  external set : floatarray -> int -> float -> unit = "array_set"
  external unsafe_get : floatarray -> int -> float = "array_unsafe_get"
  external unsafe_set : floatarray -> int -> float -> unit = "array_unsafe_set"
end

let _added_after_4_13 = ()

let init_matrix rows columns item_for =
  if rows < 0 || columns < 0 then invalid_arg "Array.init_matrix"
  else init rows (fun row -> init columns (item_for row))

let mapi_inplace change items = iteri (fun i item -> unsafe_set items i (change i item)) items
let map_inplace change items = mapi_inplace (fun _ item -> change item) items

let find_mapi choose items =
  let position = ref (-1) in
  find_map (fun item -> incr position; choose !position item) items

let find_index holds items = find_mapi (fun i item -> if holds item then Some i else None) items
let equal same first second = length first = length second && for_all2 same first second

let shuffle ~rand items =
  for i = length items - 1 downto 1 do
    let other = rand (i + 1) and item = unsafe_get items i in
    unsafe_set items i (get items other);
    unsafe_set items other item
  done
