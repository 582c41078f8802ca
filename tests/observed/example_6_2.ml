(* Encina, example 6.2: elemObs is never demanded, so it is not reported. *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest

let () =
  print_int (length (observe "listaObs" [observe "elemObs" 1; 6]));
  print_string "\n"
