(* Breadth-first numbering never looks at the old labels. *)
type 'a tree = V | N of 'a tree * 'a * 'a tree

let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys

(* Numbers a queue of trees from [next]; the results come back in reverse queue order. *)
let rec number_queue next queue =
  match queue with
  | [] -> []
  | V :: rest -> append (number_queue next rest) [V]
  | N (l, _, r) :: rest ->
    (match number_queue (next + 1) (append rest [l; r]) with
     | new_r :: new_l :: others -> append others [N (new_l, next, new_r)]
     | _ -> [])

let number t = match number_queue 1 [t] with [] -> V | result :: _ -> result

let rec print_tree t =
  match t with
  | V -> print_string "."
  | N (l, x, r) ->
    print_string "("; print_tree l; print_int x; print_tree r; print_string ")"

let tree = N (V, 10, N (N (N (V, 20, V), 30, V), 40, N (V, 50, V)))

let () =
  print_tree (observe "despues" (number (observe "antes" tree)));
  print_string "\n"
