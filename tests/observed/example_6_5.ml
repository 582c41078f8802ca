(* Encina, example 6.5, normalised form: nested observers on one function. *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length_oo rest
and length_o = observe "funObs" length
and length_oo = observe "funInterna" length_o

let () = print_int (length_o [observe "elemObs" 1; 6]); print_string "\n"
