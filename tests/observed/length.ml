(* length demands the spine only. *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest

let () = print_int (observe "length" length [4; 2; 5]); print_string "\n"
