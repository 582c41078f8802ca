(* Encina, example 6.3: only the outer call of length is observed. *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest
let length_o = observe "funObs" length

let () = print_int (length_o [observe "elemObs" 1; 6]); print_string "\n"
