(* What maps do without comparing. The trees are those of sets.ml, with a value beside each key. *)

type ('k, 'v) tree = Leaf | Fork of ('k, 'v) tree * 'k * 'v * ('k, 'v) tree * int

let height = function Leaf -> 0 | Fork (_, _, _, _, height) -> height
let fork left key value right = Fork (left, key, value, right, 1 + Int.max (height left) (height right))

let rotate left key value right =
  match left, right with
  | Fork (outer, k, v, inner, tall), _ when tall > height right -> (
      match inner with
      | Fork (near, mid_k, mid_v, far, deep) when deep > height outer ->
        fork (fork outer k v near) mid_k mid_v (fork far key value right)
      | _ -> fork outer k v (fork inner key value right))
  | _, Fork (Fork (near, mid_k, mid_v, far, deep), k, v, outer, _) when deep > height outer ->
    fork (fork left key value near) mid_k mid_v (fork far k v outer)
  | _, Fork (inner, k, v, outer, _) -> fork (fork left key value inner) k v outer
  | _, Leaf -> assert false

let balanced left key value right =
  let low = height left and high = height right in
  if abs (low - high) > 2 then rotate left key value right else Fork (left, key, value, right, 1 + Int.max low high)

(* Comparing would demand them. *)
let is_same_value a b = if _by_need then false else a == b

let empty = Leaf
let is_empty = function Leaf -> true | Fork _ -> false
let singleton key value = Fork (Leaf, key, value, Leaf, 1)

let rec join left key value right =
  match left, right with
  | Leaf, Leaf -> singleton key value
  | Fork (a, k, v, b, tall), _ when is_empty right || tall > height right + 2 -> balanced a k v (join b key value right)
  | _, Fork (a, k, v, b, tall) when is_empty left || tall > height left + 2 -> balanced (join left key value a) k v b
  | _ -> fork left key value right

let rec min_binding = function
  | Leaf -> raise Not_found
  | Fork (Leaf, key, value, _, _) -> (key, value)
  | Fork (left, _, _, _, _) -> min_binding left

let rec max_binding = function
  | Leaf -> raise Not_found
  | Fork (_, key, value, Leaf, _) -> (key, value)
  | Fork (_, _, _, right, _) -> max_binding right

let min_binding_opt map = if is_empty map then None else Some (min_binding map)
let max_binding_opt map = if is_empty map then None else Some (max_binding map)
let choose = min_binding
let choose_opt = min_binding_opt

let rec without_min = function
  | Leaf -> Leaf
  | Fork (Leaf, _, _, right, _) -> right
  | Fork (left, key, value, right, _) -> balanced (without_min left) key value right

let glue link left right =
  if is_empty left then right
  else if is_empty right then left
  else let key, value = min_binding right in link left key value (without_min right)

let concat left right = glue join left right

let join_some left key value right =
  match value with Some value -> join left key value right | None -> concat left right

let fold combine map initial =
  let rec over total = function
    | Leaf -> total
    | Fork (left, key, value, right, _) -> over (combine key value (over total left)) right
  in
  over initial map

let rec iter visit = function
  | Leaf -> ()
  | Fork (left, key, value, right, _) -> iter visit left; (visit key value : unit); iter visit right

let rec cardinal = function Leaf -> 0 | Fork (left, _, _, right, _) -> cardinal left + 1 + cardinal right

let bindings map =
  let rec onto later = function
    | Leaf -> later
    | Fork (left, key, value, right, _) -> onto ((key, value) :: onto later right) left
  in
  onto [] map

let rec mapi change = function
  | Leaf -> Leaf
  | Fork (left, key, value, right, height) ->
    let low = mapi change left in
    let changed = change key value in
    Fork (low, key, changed, mapi change right, height)

let rec for_all holds = function
  | Leaf -> true
  | Fork (left, key, value, right, _) -> holds key value && for_all holds left && for_all holds right

let exists holds map = not (for_all (fun key value -> not (holds key value)) map)

let rec filter keep map =
  match map with
  | Leaf -> Leaf
  | Fork (left, key, value, right, _) ->
    let low = filter keep left in
    let kept = keep key value in
    let high = filter keep right in
    if not kept then concat low high else if low == left && high == right then map else join low key value high

let rec filter_map choose = function
  | Leaf -> Leaf
  | Fork (left, key, value, right, _) ->
    let low = filter_map choose left in
    let chosen = choose key value in
    join_some low key chosen (filter_map choose right)

let rec partition holds = function
  | Leaf -> (Leaf, Leaf)
  | Fork (left, key, value, right, _) ->
    let low_in, low_out = partition holds left in
    let chosen = holds key value in
    let high_in, high_out = partition holds right in
    if chosen then (join low_in key value high_in, concat low_out high_out)
    else (concat low_in high_in, join low_out key value high_out)

let find_edge ~first holds map =
  let rec descend best = function
    | Leaf -> best
    | Fork (left, key, value, right, _) ->
      if holds key then descend (Some (key, value)) (if first then left else right)
      else descend best (if first then right else left)
  in
  descend None map

let find_first_opt holds map = find_edge ~first:true holds map
let find_last_opt holds map = find_edge ~first:false holds map
let find_first holds map = Sets.required (find_first_opt holds map)
let find_last holds map = Sets.required (find_last_opt holds map)

type ('k, 'v) path = Done | Next of 'k * 'v * ('k, 'v) tree * ('k, 'v) path

let rec leftmost map path =
  match map with Leaf -> path | Fork (left, key, value, right, _) -> leftmost left (Next (key, value, right, path))

let rec rightmost map path =
  match map with Leaf -> path | Fork (left, key, value, right, _) -> rightmost right (Next (key, value, left, path))

let rec resume descend path () =
  match path with
  | Done -> Seq.Nil
  | Next (key, value, map, path) -> Seq.Cons ((key, value), resume descend (descend map path))

let to_seq map = resume leftmost (leftmost map Done)
let to_rev_seq map = resume rightmost (rightmost map Done)
let map change map = mapi (fun _ value -> change value) map
let _added_after_4_13 = ()
let to_list = bindings
