(* An action that is registered while the program ends runs only if it ends once more. *)
let () =
  at_exit (fun () -> print_endline "oldest"; at_exit (fun () -> print_endline "too late"));
  at_exit (fun () -> print_endline "exits"; at_exit (fun () -> print_endline "in time"); exit 3);
  at_exit (fun () -> print_endline "raises"; failwith "first try");
  (try exit 1 with Failure why -> print_endline why);
  at_exit (fun () -> print_endline "newest");
  Format.printf "@[left in a box"
