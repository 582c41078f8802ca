(* Encina, example 5.1: an observed operand inside an observed sum. *)
let () = print_int (observe "resul" (1 + observe "intObs" 5)); print_string "\n"
