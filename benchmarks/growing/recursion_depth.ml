(* Recurses n deep, with a pointer in every frame, and allocates on the way down and on the way back. *)

let rec descend depth =
  if depth = 0 then []
  else
    let box = Sys.opaque_identity (ref 1) in
    let below = descend (depth - 1) in
    !box :: Sys.opaque_identity below

let () = print_int (List.fold_left ( + ) 0 (descend (int_of_string Sys.argv.(1))))
