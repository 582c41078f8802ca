(* Keeps a tree of n nodes and a list of n pairs alive, and makes garbage while it builds and walks them. *)

type tree = Leaf | Node of tree * int * tree

let rec build low high =
  if low > high then Leaf
  else
    let middle = (low + high) / 2 in
    Node (build low (middle - 1), middle, build (middle + 1) high)

let rec increment = function
  | Leaf -> Leaf
  | Node (left, key, right) -> Node (increment left, key + 1, increment right)

let rec collect found = function
  | Leaf -> found
  | Node (left, key, right) -> collect ((key, 1) :: collect found left) right

let () =
  let n = int_of_string Sys.argv.(1) in
  let tree = increment (increment (build 1 n)) in
  let pairs = collect [] tree in
  let count pairs = List.fold_left (fun total (_, one) -> total + one) 0 pairs in
  print_int (min (count (collect [] (increment tree))) (count pairs))
