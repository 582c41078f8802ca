(** Lists. No function here overflows the stack on ten million items. *)

(* The compiler turns `x :: self rest` into a loop, so these are written the plain way. *)

let length items =
  let rec count total = function [] -> total | _ :: rest -> let total = total + 1 in _seq total (count total rest) in
  count 0 items

let rec compare_lengths first second =
  match first, second with
  | _ :: first, _ :: second -> compare_lengths first second
  | _ :: _, [] -> 1
  | [], _ :: _ -> -1
  | [], [] -> 0

let rec compare_length_with items count =
  match items with
  | [] -> compare 0 count
  | _ :: rest -> if count <= 0 then 1 else compare_length_with rest (count - 1)

let cons item items = item :: items
let hd = function item :: _ -> item | [] -> failwith "hd"
let tl = function _ :: rest -> rest | [] -> failwith "tl"

let _from_position items position =
  if position < 0 then invalid_arg "List.nth";
  let rec drop count = function _ :: rest when count > 0 -> drop (count - 1) rest | items -> items in
  drop position items

let nth items position = match _from_position items position with item :: _ -> item | [] -> failwith "nth"
let nth_opt items position = match _from_position items position with item :: _ -> Some item | [] -> None

let rec rev_append items onto = match items with [] -> onto | item :: rest -> rev_append rest (item :: onto)
let rev items = rev_append items []
let append = ( @ )

let init count item_for =
  if count < 0 then invalid_arg "List.init";
  let rec from i = if i = count then [] else let item = item_for i in item :: from (i + 1) in
  from 0

(* Iteration *)

let rec iter visit = function [] -> () | item :: rest -> (visit item : unit); iter visit rest

let iteri visit items =
  let rec from i = function [] -> () | item :: rest -> _seq i (visit i item : unit); from (i + 1) rest in
  from 0 items

let rec map change = function [] -> [] | item :: rest -> let changed = change item in changed :: map change rest

let mapi change items =
  let rec from i = function
    | [] -> []
    | item :: rest -> let changed = change i item in _seq i (changed :: from (i + 1) rest)
  in
  from 0 items

let rec fold_left combine total = function [] -> total | item :: rest -> fold_left combine (combine total item) rest

(* Past a modest depth, reversing the rest is cheaper than recursing over it. *)
let fold_right combine items last =
  if _by_need then
    let rec from = function [] -> last | item :: rest -> combine item (from rest) in
    from items
  else
    let rec from depth = function
      | [] -> last
      | rest when depth = 1000 -> fold_left (fun total item -> combine item total) last (rev rest)
      | item :: rest -> combine item (from (depth + 1) rest)
    in
    from 0 items

let rev_map change items = fold_left (fun changed item -> change item :: changed) [] items

let rec filter_map choose = function
  | [] -> []
  | item :: rest ->
    (match choose item with Some chosen -> chosen :: filter_map choose rest | None -> filter_map choose rest)

let concat_map expand items =
  let rec emit part remaining =
    match part, remaining with
    | item :: part, _ -> item :: emit part remaining
    | [], next :: remaining -> emit (expand next) remaining
    | [], [] -> []
  in
  emit [] items

let concat parts = concat_map (fun part -> part) parts
let flatten = concat

let fold_left_map step initial items =
  if _by_need then
    let rec from state = function
      | [] -> (state, [])
      | item :: rest ->
        let next, result = step state item in
        let last, results = from next rest in
        (last, result :: results)
    in
    from initial items
  else
    let state = ref initial in
    let results = map (fun item -> let next, result = step !state item in state := next; result) items in
    (!state, results)

(* Two lists *)

let _fold_pairs name combine initial first second =
  let rec walk total first second =
    match first, second with
    | a :: first, b :: second -> walk (combine total a b) first second
    | [], [] -> total
    | _ -> invalid_arg name
  in
  walk initial first second

let fold_left2 combine initial first second = _fold_pairs "List.fold_left2" combine initial first second

let rec iter2 visit first second =
  match first, second with
  | a :: first, b :: second -> (visit a b : unit); iter2 visit first second
  | [], [] -> ()
  | _ -> invalid_arg "List.iter2"


let rev_map2 change first second =
  _fold_pairs "List.rev_map2" (fun changed a b -> change a b :: changed) [] first second

let rec _map_pairs name change first second =
  match first, second with
  | a :: first, b :: second -> let changed = change a b in changed :: _map_pairs name change first second
  | [], [] -> []
  | _ -> invalid_arg name

let map2 change first second = _map_pairs "List.map2" change first second
let combine first second = _map_pairs "List.combine" (fun a b -> (a, b)) first second

(* By need, each half is a selector, so that walking one does not keep its items alive for the other. *)
let split pairs =
  if _by_need then
    let rec from = function
      | [] -> ([], [])
      | pair :: rest -> let a, b = pair and firsts, seconds = from rest in (a :: firsts, b :: seconds)
    in
    from pairs
  else (map fst pairs, map snd pairs)

let fold_right2 step first second last =
  fold_right (fun (a, b) total -> step a b total) (_map_pairs "List.fold_right2" (fun a b -> (a, b)) first second) last

let rec _all_pairs name holds first second =
  match first, second with
  | a :: first, b :: second -> holds a b && _all_pairs name holds first second
  | [], [] -> true
  | _ -> invalid_arg name

let for_all2 holds first second = _all_pairs "List.for_all2" holds first second
let exists2 holds first second = not (_all_pairs "List.exists2" (fun a b -> not (holds a b)) first second)

(* Searching *)

(* The rest of the list from the first item that [holds]. *)
let rec _seek holds = function item :: rest when not (holds item) -> _seek holds rest | items -> items
let _same a b = compare a b = 0

let rec for_all holds = function [] -> true | item :: rest -> holds item && for_all holds rest
let rec exists holds = function [] -> false | item :: rest -> holds item || exists holds rest
let mem wanted items = exists (fun item -> _same item wanted) items
let memq wanted items = exists (fun item -> item == wanted) items
let find holds items = match _seek holds items with item :: _ -> item | [] -> raise Not_found
let find_opt holds items = match _seek holds items with item :: _ -> Some item | [] -> None

let rec find_map choose = function
  | [] -> None
  | item :: rest -> (match choose item with None -> find_map choose rest | found -> found)

let rec filter keep = function
  | [] -> []
  | item :: rest -> if keep item then item :: filter keep rest else filter keep rest

let find_all = filter

let filteri keep items =
  let rec from i = function
    | [] -> []
    | item :: rest -> if _seq i (keep i item) then item :: from (i + 1) rest else from (i + 1) rest
  in
  from 0 items

(* As in [split], the halves are selectors, and the collector skips those that only lead to the next. Demanding such a
   chain takes a frame for each, so a [Pause] breaks it every so often. *)
type 'a _half = Ended | Item of 'a * 'a _half | Pause of 'a _half

let _partition_by_need choose items =
  let rec from steps = function
    | [] -> (Ended, Ended)
    | items when steps = 0 -> let lefts, rights = from 1000 items in (Pause lefts, Pause rights)
    | item :: rest -> (
        let lefts, rights = from (steps - 1) rest in
        match choose item with
        | Either.Left value -> (Item (value, lefts), rights)
        | Right value -> (lefts, Item (value, rights)))
  in
  let rec listed = function Ended -> [] | Item (item, rest) -> item :: listed rest | Pause rest -> listed rest in
  let lefts, rights = from 1000 items in
  (listed lefts, listed rights)

let partition_map choose items =
  if _by_need then _partition_by_need choose items
  else
    let rights = ref [] in
    let left item =
      match choose item with Either.Left value -> Some value | Right value -> rights := value :: !rights; None
    in
    let lefts = filter_map left items in
    (lefts, rev !rights)

let partition holds items =
  if _by_need then partition_map (fun item -> if holds item then Either.Left item else Right item) items
  else
    let others = ref [] in
    let chosen = filter (fun item -> holds item || (others := item :: !others; false)) items in
    (chosen, rev !others)

(* Association lists *)

let _value_opt = function (_, value) :: _ -> Some value | [] -> None
let assoc key pairs = snd (find (fun (each, _) -> _same each key) pairs)
let assq key pairs = snd (find (fun (each, _) -> each == key) pairs)
let assoc_opt key pairs = _value_opt (_seek (fun (each, _) -> _same each key) pairs)
let assq_opt key pairs = _value_opt (_seek (fun (each, _) -> each == key) pairs)
let mem_assoc key pairs = exists (fun (each, _) -> _same each key) pairs
let mem_assq key pairs = exists (fun (each, _) -> each == key) pairs

let rec _remove_first holds = function
  | [] -> []
  | item :: rest -> if holds item then rest else item :: _remove_first holds rest

let remove_assoc key pairs = _remove_first (fun (each, _) -> _same each key) pairs
let remove_assq key pairs = _remove_first (fun (each, _) -> each == key) pairs

(* Sorting *)

let rec merge order first second =
  match first, second with
  | [], rest | rest, [] -> rest
  | a :: after_a, b :: after_b ->
    if order a b <= 0 then a :: merge order after_a second else b :: merge order first after_b

(* Merge sort. A merge reverses, so alternate levels sort the other way. [arrange rising a b] is negative for [a]
   first, positive for [b] first, and zero to keep only one of them. *)
let _merge_sort arrange items = _eagerly (
  let remaining = ref items in
  let next () = match !remaining with item :: rest -> remaining := rest; item | [] -> assert false in
  let rec sort rising count =
    if count <= 3 then begin
      let a = next () in
      let b = next () in
      let verdict = arrange rising a b in
      let early = if verdict < 0 then a else b and late = if verdict > 0 then a else b in
      if count = 2 then if verdict = 0 then [ a ] else [ early; late ]
      else
        let c = next () in
        let against_late = arrange rising late c in
        let tail = if against_late < 0 then [ late; c ] else [ late ] in
        if verdict = 0 then if against_late > 0 then c :: tail else tail
        else if against_late <= 0 then early :: tail
        else
          let against_early = arrange rising early c in
          if against_early = 0 then early :: tail
          else if against_early < 0 then early :: c :: tail
          else c :: early :: tail
    end
    else begin
      let half = count / 2 in
      let first = sort (not rising) half in
      let second = sort (not rising) (count - half) in
      let rec weave first second woven =
        match first, second with
        | [], rest | rest, [] -> rev_append rest woven
        | a :: after_a, b :: after_b ->
          let verdict = arrange (not rising) a b in
          if verdict < 0 then weave after_a second (a :: woven)
          else if verdict > 0 then weave first after_b (b :: woven)
          else weave after_a after_b (a :: woven)
      in
      weave first second []
    end
  in
  let count = length items in
  if count < 2 then items else sort true count)

let stable_sort order items = _merge_sort (fun rising a b -> if (order a b <= 0) = rising then -1 else 1) items
let sort = stable_sort
let fast_sort = stable_sort

let sort_uniq order items =
  let arrange rising a b =
    let verdict = order a b in
    if verdict = 0 then 0 else if (verdict < 0) = rising then -1 else 1
  in
  _merge_sort arrange items

(* Comparison *)

let rec equal same first second =
  match first, second with
  | a :: first, b :: second -> same a b && equal same first second
  | [], [] -> true
  | _ -> false

let rec compare order first second =
  match first, second with
  | a :: after_a, b :: after_b ->
    let verdict = order a b in
    if verdict = 0 then compare order after_a after_b else verdict
  | _ -> compare_lengths first second

(* Sequences *)

let rec to_seq items : 'a Seq.t = fun () -> match items with [] -> Nil | item :: rest -> Cons (item, to_seq rest)
let rec of_seq (items : 'a Seq.t) = match items () with Nil -> [] | Cons (item, rest) -> item :: of_seq rest

let _added_after_4_13 = ()

let is_empty = function [] -> true | _ :: _ -> false
let singleton item = [ item ]

let rec take count items =
  if count <= 0 then [] else match items with item :: rest -> item :: take (count - 1) rest | [] -> []

let rec drop count = function _ :: rest when count > 0 -> drop (count - 1) rest | items -> items
let rec take_while holds = function item :: rest when holds item -> item :: take_while holds rest | _ -> []
let drop_while holds items = _seek (fun item -> not (holds item)) items

let find_mapi choose items =
  let rec from i = function
    | [] -> None
    | item :: rest -> (match _seq i (choose i item) with None -> from (i + 1) rest | found -> found)
  in
  from 0 items

let find_index holds items = find_mapi (fun i item -> if holds item then Some i else None) items

(* Last, so that the types above are shown under their usual name. *)
type 'a t = 'a list = [] | ( :: ) of 'a * 'a list
