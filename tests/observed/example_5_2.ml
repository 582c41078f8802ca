(* Encina, examples 5.2 and 5.4: length observed, sum not, on one list. *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest
let rec sum xs = match xs with [] -> 0 | x :: rest -> x + sum rest
let xs = [2]

let () = print_int (observe "length" length xs + sum xs); print_string "\n"
