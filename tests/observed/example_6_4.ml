(* Encina, example 6.4: the recursive calls go through the observer too. *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length_o rest
and length_o = observe "funObs" length

let () = print_int (length_o [observe "elemObs" 1; 6]); print_string "\n"
