(* What sets do without comparing: AVL trees whose sides may differ in height by two. `=`, Hashtbl.hash and the order
   of callbacks can all see a tree's shape, so it must be the one that OCaml builds. *)

type 'a tree = Leaf | Fork of 'a tree * 'a * 'a tree * int

let height = function Leaf -> 0 | Fork (_, _, _, height) -> height
let fork left item right = Fork (left, item, right, 1 + Int.max (height left) (height right))

let rotate left item right =
  match left, right with
  | Fork (outer, top, inner, tall), _ when tall > height right -> (
      match inner with
      | Fork (near, middle, far, deep) when deep > height outer ->
        fork (fork outer top near) middle (fork far item right)
      | _ -> fork outer top (fork inner item right))
  | _, Fork ((Fork (near, middle, far, deep)), top, outer, _) when deep > height outer ->
    fork (fork left item near) middle (fork far top outer)
  | _, Fork (inner, top, outer, _) -> fork (fork left item inner) top outer
  | _, Leaf -> assert false

(* For sides that differ in height by at most three. *)
let balanced left item right =
  let low = height left and high = height right in
  if abs (low - high) > 2 then rotate left item right else Fork (left, item, right, 1 + Int.max low high)

let empty = Leaf
let is_empty = function Leaf -> true | Fork _ -> false
let singleton item = Fork (Leaf, item, Leaf, 1)

(* For sides of any heights. *)
let rec join left item right =
  match left, right with
  | Leaf, Leaf -> singleton item
  | Fork (a, top, b, tall), _ when is_empty right || tall > height right + 2 -> balanced a top (join b item right)
  | _, Fork (a, top, b, tall) when is_empty left || tall > height left + 2 -> balanced (join left item a) top b
  | _ -> fork left item right

let rec min_elt = function
  | Leaf -> raise Not_found
  | Fork (Leaf, item, _, _) -> item
  | Fork (left, _, _, _) -> min_elt left

let rec max_elt = function
  | Leaf -> raise Not_found
  | Fork (_, item, Leaf, _) -> item
  | Fork (_, _, right, _) -> max_elt right

let min_elt_opt set = if is_empty set then None else Some (min_elt set)
let max_elt_opt set = if is_empty set then None else Some (max_elt set)
let choose = min_elt
let choose_opt = min_elt_opt

let rec without_min = function
  | Leaf -> Leaf
  | Fork (Leaf, _, right, _) -> right
  | Fork (left, item, right, _) -> balanced (without_min left) item right

let glue link left right =
  if is_empty left then right else if is_empty right then left else link left (min_elt right) (without_min right)

let concat left right = glue join left right

let fold combine set initial =
  let rec over total = function
    | Leaf -> total
    | Fork (left, item, right, _) -> over (combine item (over total left)) right
  in
  over initial set

let rec iter visit = function
  | Leaf -> ()
  | Fork (left, item, right, _) -> iter visit left; (visit item : unit); iter visit right

let rec cardinal = function Leaf -> 0 | Fork (left, _, right, _) -> cardinal left + 1 + cardinal right

let elements set =
  let rec onto later = function Leaf -> later | Fork (left, item, right, _) -> onto (item :: onto later right) left in
  onto [] set

let rec for_all holds = function
  | Leaf -> true
  | Fork (left, item, right, _) -> holds item && for_all holds left && for_all holds right

let exists holds set = not (for_all (fun item -> not (holds item)) set)

let rec filter keep set =
  match set with
  | Leaf -> Leaf
  | Fork (left, item, right, _) ->
    let low = filter keep left in
    let kept = keep item in
    let high = filter keep right in
    if not kept then concat low high else if low == left && high == right then set else join low item high

let rec partition holds = function
  | Leaf -> (Leaf, Leaf)
  | Fork (left, item, right, _) ->
    let low_in, low_out = partition holds left in
    let chosen = holds item in
    let high_in, high_out = partition holds right in
    if chosen then (join low_in item high_in, concat low_out high_out)
    else (concat low_in high_in, join low_out item high_out)

let find_edge ~first holds set =
  let rec descend best = function
    | Leaf -> best
    | Fork (left, item, right, _) ->
      if holds item then descend (Some item) (if first then left else right)
      else descend best (if first then right else left)
  in
  descend None set

let required = function Some found -> found | None -> raise Not_found
let find_first_opt holds set = find_edge ~first:true holds set
let find_last_opt holds set = find_edge ~first:false holds set
let find_first holds set = required (find_first_opt holds set)
let find_last holds set = required (find_last_opt holds set)

let of_sorted items = _eagerly (
  let remaining = ref items in
  let rec build count =
    if count = 0 then Leaf
    else
      let left = build (count / 2) in
      let item = List.hd !remaining in
      remaining := List.tl !remaining;
      fork left item (build (count - (count / 2) - 1))
  in
  build (List.length items))

(* A walk that has been paused: an item, the subtree that comes after it, and the rest. *)
type 'a path = Done | Next of 'a * 'a tree * 'a path

let rec leftmost set path =
  match set with Leaf -> path | Fork (left, item, right, _) -> leftmost left (Next (item, right, path))

let rec rightmost set path =
  match set with Leaf -> path | Fork (left, item, right, _) -> rightmost right (Next (item, left, path))

let rec resume descend path () =
  match path with Done -> Seq.Nil | Next (item, set, path) -> Seq.Cons (item, resume descend (descend set path))

let to_seq set = resume leftmost (leftmost set Done)
let to_rev_seq set = resume rightmost (rightmost set Done)
let _added_after_4_13 = ()
let to_list = elements
