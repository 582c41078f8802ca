(* Encina, examples 6.1 and 6.6: two observers of one integer. *)
let () = print_int (observe "obs2" (observe "obs1" 10)); print_string "\n"
