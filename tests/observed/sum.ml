(* sum demands the spine and the elements. *)
let rec sum xs = match xs with [] -> 0 | x :: rest -> x + sum rest

let () = print_int (observe "sum" sum [4; 2; 5]); print_string "\n"
