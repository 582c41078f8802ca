(* What a traced program has of the library. Only the definitions that it uses are put before it. *)

let succ n = n + 1
let pred n = n - 1
let abs n = if n < 0 then 0 - n else n
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b
let compare a b = if a < b then -1 else if a > b then 1 else 0
let max_int = 4611686018427387903
let min_int = -4611686018427387904
let ignore x = seq x ()
let fst (a, _) = a
let snd (_, b) = b
let rec ( @ ) xs ys = match xs with [] -> ys | x :: rest -> x :: (rest @ ys)

module Fun = struct
  let id x = x
  let const x _ = x
  let flip f a b = f b a
end

module Option = struct
  let is_some o = match o with Some _ -> true | None -> false
  let is_none o = match o with Some _ -> false | None -> true
  let get o = match o with Some x -> x | None -> invalid_arg "option is None"
  let map f o = match o with Some x -> Some (f x) | None -> None
  let bind o f = match o with Some x -> f x | None -> None
end

module List = struct
  let hd xs = match xs with x :: _ -> x | [] -> failwith "hd"
  let tl xs = match xs with _ :: rest -> rest | [] -> failwith "tl"
  let cons x xs = x :: xs
  let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest
  let rec nth xs n = match xs with [] -> failwith "nth" | x :: rest -> if n = 0 then x else nth rest (n - 1)
  let init n f = let rec from i = if i >= n then [] else f i :: from (i + 1) in from 0
  let append xs ys = xs @ ys
  let rec rev_append xs ys = match xs with [] -> ys | x :: rest -> rev_append rest (x :: ys)
  let rev xs = rev_append xs []
  let rec concat xss = match xss with [] -> [] | xs :: rest -> xs @ concat rest
  let flatten xss = concat xss
  let rec map f xs = match xs with [] -> [] | x :: rest -> f x :: map f rest
  let mapi f xs = let rec from i xs = match xs with [] -> [] | x :: rest -> f i x :: from (i + 1) rest in from 0 xs
  let rec concat_map f xs = match xs with [] -> [] | x :: rest -> f x @ concat_map f rest
  let rec filter p xs = match xs with [] -> [] | x :: rest -> if p x then x :: filter p rest else filter p rest
  let rec fold_left f a xs = match xs with [] -> a | x :: rest -> fold_left f (f a x) rest
  let rec fold_right f xs a = match xs with [] -> a | x :: rest -> f x (fold_right f rest a)
  let rec exists p xs = match xs with [] -> false | x :: rest -> p x || exists p rest
  let rec for_all p xs = match xs with [] -> true | x :: rest -> p x && for_all p rest
  let rec mem y xs = match xs with [] -> false | x :: rest -> x = y || mem y rest
  let rec find p xs = match xs with [] -> raise Not_found | x :: rest -> if p x then x else find p rest
  let rec find_opt p xs = match xs with [] -> None | x :: rest -> if p x then Some x else find_opt p rest
  let rec assoc k xs = match xs with [] -> raise Not_found | (a, b) :: rest -> if a = k then b else assoc k rest
  let rec assoc_opt k xs = match xs with [] -> None | (a, b) :: rest -> if a = k then Some b else assoc_opt k rest

  let rec filter_map f xs =
    match xs with
    | [] -> []
    | x :: rest -> (match f x with Some y -> y :: filter_map f rest | None -> filter_map f rest)

  let rec partition p xs =
    match xs with
    | [] -> ([], [])
    | x :: rest -> let yes, no = partition p rest in if p x then (x :: yes, no) else (yes, x :: no)

  let rec map2 f xs ys =
    match xs, ys with
    | [], [] -> []
    | x :: xs, y :: ys -> f x y :: map2 f xs ys
    | _ -> invalid_arg "List.map2"

  let combine xs ys = map2 (fun x y -> (x, y)) xs ys
  let split pairs = (map fst pairs, map snd pairs)
end

module Eden = struct
  let process f = f

  let rec map_par f xs =
    match xs with
    | [] -> []
    | x :: rest -> let y = Eden.instantiate f x and ys = map_par f rest in seq ys (y :: ys)
end
