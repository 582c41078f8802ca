(* Which `lazy` patterns are forced, and in what order. *)
let l text value = lazy (print_string text; value)
let show arm = Printf.printf " %d\n" arm

let () =
  show (match (l "a" 1, false) with lazy _, true -> 0 | _ -> 1);
  show (match (false, l "a" 1) with true, lazy _ -> 0 | _ -> 1);
  show (match [ l "a" 1; l "b" 2 ] with [ lazy only ] -> only | _ -> 0);
  show (match (l "a" (l "b" 1), l "c" 2) with lazy (lazy 1), lazy 3 -> 0 | _ -> 1);
  show (match (l "a" 1, 2) with _, 2 -> 0 | lazy _, _ -> 1);
  show (match (l "a" 1, []) with _, [ 1 ] -> 0 | lazy 1, [ 1 ] -> 1 | _ -> 2);
  show (match (Some (l "a" 1), l "b" 2, l "c" 3) with Some (lazy 0), lazy _, _ -> 0 | _, _, lazy n -> n);
  show (match [| l "a" 1; l "b" 2 |] with [| lazy 1; lazy 1 |] -> 0 | [| _; lazy n |] -> n | _ -> 3);
  show (match (l "a" 1, l "b" 2) with (lazy 0 | lazy 1), lazy n when n > 2 -> 0 | _ -> 1)
