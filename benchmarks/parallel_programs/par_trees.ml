(* Heavy allocation: each spark builds search trees by insertion, and much of each outlives a nursery. *)

type tree = Leaf | Node of tree * int * tree

let rec insert key = function
  | Leaf -> Node (Leaf, key, Leaf)
  | Node (left, here, right) as tree ->
    if key < here then Node (insert key left, here, right)
    else if key > here then Node (left, here, insert key right)
    else tree

let rec grow count seed tree =
  if count = 0 then tree else grow (count - 1) (seed * 48271 mod 2147483647) (insert seed tree)

let rec weigh depth = function
  | Leaf -> 0
  | Node (left, _, right) -> depth + weigh (depth + 1) left + weigh (depth + 1) right

let () =
  let seeds = List.init (int_of_string Sys.argv.(1)) succ in
  let weights = Strategies.par_map (fun seed -> weigh 1 (grow 30_000 seed Leaf)) seeds in
  Printf.printf "%d\n" (List.fold_left ( + ) 0 weights)
