(* Comparison and hashing in a lazy program, which force just what they look at. Their operands are already forced.
   Also evaluation to normal form. *)

open Ending

external force : value -> value = "force"
external is_immediate : 'a -> bool = "is_int"
external tag_of : 'a -> int = "tag"

(* The optimiser decides this wherever it knows the type. *)
let is_leaf value = is_immediate value || tag_of value >= bigarray_tag

let unordered = 2
let part_count block = if tag block = lazy_tag || tag block = keyed_tag then 1 else plain_size block

let rec order total a b =
  if is_leaf a || is_leaf b || plain_tag a <> plain_tag b || part_count a <> part_count b then
    if total then compare a b else if a = b then 0 else if a < b then -1 else if a > b then 1 else unordered
  else order_from total a b 0 (part_count a - 1)

and order_from total a b i last =
  if i > last then 0
  else
    let first = force (field a i) in
    let second = force (field b i) in
    if i = last then order total first second
    else match order total first second with 0 -> order_from total a b (i + 1) last | verdict -> verdict

let verdict a b = order false (inspect a) (inspect b)

let value_eq a b = if is_leaf a || is_leaf b then a = b else verdict a b = 0
let value_ne a b = if is_leaf a || is_leaf b then a <> b else verdict a b <> 0
let value_lt a b = if is_leaf a then a < b else verdict a b = -1
let value_gt a b = if is_leaf a then a > b else verdict a b = 1
let value_le a b = if is_leaf a then a <= b else verdict a b <= 0
let value_ge a b = if is_leaf a then a >= b else verdict a b lor 1 = 1
let value_compare a b = if is_leaf a then compare a b else order true (inspect a) (inspect b)

let numbers_in leaf =
  if is_int leaf then 1 else if tag leaf = flat_tag then size leaf else if tag leaf <= int64_tag then 1 else 0

(* The same bounded, breadth-first walk as runtime/primitives/hashing.py's. *)
let rec force_hashed meaningful room front back =
  let rec reversed onto = function [] -> onto | item :: rest -> reversed (item :: onto) rest in
  match front, back with
  | _ when meaningful <= 0 -> ()
  | [], [] -> ()
  | [], _ -> force_hashed meaningful room (reversed [] back) []
  | item :: front, _ ->
    let item = force item in
    if is_leaf item then force_hashed (meaningful - numbers_in item) room front back
    else if tag item = boxed_floats_tag then begin
      for i = 0 to (if size item < meaningful then size item else meaningful) - 1 do
        ignore (force (field item i))
      done;
      force_hashed (meaningful - size item) room front back
    end
    else
      let count = if part_count item < room then part_count item else room in
      let rec queued i back = if i >= count then back else queued (i + 1) (field item i :: back) in
      force_hashed meaningful (room - count) front (queued 0 back)

let hash meaningful total seed value =
  if not (is_leaf value) then
    force_hashed meaningful ((if total < 0 || total > 256 then 256 else total) - 1) [ inspect value ] [];
  _hash meaningful total seed value

let rec force_parts value =
  let value = force value in
  if not (is_leaf value) && tag value <> lazy_tag && size value > 0 then begin
    for i = 0 to size value - 2 do force_parts (field value i) done;
    force_parts (field value (size value - 1))
  end

let fully value = force_parts (inspect value)
