(* What the library raises at the edges of each function's domain. *)

let attempt name f =
  Printf.printf "%s: %s\n" name
    (match f () with
     | _ -> "ok"
     | exception Invalid_argument text -> "Invalid_argument " ^ text
     | exception Failure text -> "Failure " ^ text
     | exception Sys_error text -> "Sys_error " ^ text
     | exception Not_found -> "Not_found"
     | exception End_of_file -> "End_of_file")

let yes _ _ = true
let no _ _ = false

let () =
  attempt "hd" (fun () -> List.hd []);
  attempt "tl" (fun () -> List.tl []);
  attempt "nth" (fun () -> List.nth [ 1 ] 1);
  attempt "nth negative" (fun () -> List.nth [ 1 ] (-1));
  attempt "nth_opt negative" (fun () -> List.nth_opt [ 1 ] (-1));
  attempt "init" (fun () -> List.init (-1) succ);
  attempt "iter2" (fun () -> List.iter2 (fun a _ -> print_int a) [ 1; 2 ] [ 1 ]);
  attempt "map2" (fun () -> List.map2 (fun a _ -> print_int a) [ 1; 2 ] [ 1 ]);
  attempt "rev_map2" (fun () -> List.rev_map2 yes [ 1 ] []);
  attempt "fold_left2" (fun () -> List.fold_left2 (fun _ -> yes) true [ 1 ] []);
  attempt "fold_right2" (fun () -> List.fold_right2 (fun a _ _ -> print_int a) [ 1; 2 ] [ 1 ] ());
  attempt "for_all2" (fun () -> List.for_all2 yes [ 1 ] []);
  attempt "for_all2 early" (fun () -> List.for_all2 no [ 1; 2 ] [ 1 ]);
  attempt "exists2" (fun () -> List.exists2 no [ 1 ] []);
  attempt "combine" (fun () -> List.combine [ 1 ] []);
  attempt "assoc" (fun () -> List.assoc 1 []);
  attempt "make" (fun () -> Array.make (-1) 0);
  attempt "make huge" (fun () -> Array.make max_int 0);
  attempt "create_float" (fun () -> Array.create_float (-1));
  attempt "Array.init" (fun () -> Array.init (-1) succ);
  attempt "make_matrix" (fun () -> Array.make_matrix 1 (-1) 0);
  attempt "make_matrix empty" (fun () -> Array.make_matrix 0 (-1) 0);
  attempt "Array.sub" (fun () -> Array.sub [| 1 |] 1 1);
  attempt "Array.sub overflow" (fun () -> Array.sub [| 1 |] 1 max_int);
  attempt "fill" (fun () -> Array.fill [| 1 |] (-1) 1 0);
  attempt "blit" (fun () -> Array.blit [| 1 |] 0 [||] 0 1);
  attempt "Array.iter2" (fun () -> Array.iter2 (fun _ _ -> ()) [| 1 |] [||]);
  attempt "Array.map2" (fun () -> Array.map2 yes [| 1 |] [||]);
  attempt "Array.for_all2" (fun () -> Array.for_all2 yes [| 1 |] [||]);
  attempt "Array.exists2" (fun () -> Array.exists2 yes [| 1 |] [||]);
  attempt "Array.combine" (fun () -> Array.combine [| 1 |] [||]);
  attempt "get" (fun () -> [| 1. |].(min_int));
  attempt "String.get" (fun () -> "abc".[3]);
  attempt "String.make" (fun () -> String.make (-1) 'a');
  attempt "String.init" (fun () -> String.init (-1) Char.chr);
  attempt "String.sub" (fun () -> String.sub "abc" 2 2);
  attempt "index" (fun () -> String.index "abc" 'z');
  attempt "index_from" (fun () -> String.index_from "abc" 4 'a');
  attempt "index_from end" (fun () -> String.index_from "abc" 3 'a');
  attempt "index_from_opt" (fun () -> String.index_from_opt "abc" (-1) 'a');
  attempt "rindex_from" (fun () -> String.rindex_from "abc" 3 'a');
  attempt "rindex_from start" (fun () -> String.rindex_from "abc" (-1) 'a');
  attempt "rindex_from_opt" (fun () -> String.rindex_from_opt "abc" (-2) 'a');
  attempt "contains_from" (fun () -> String.contains_from "abc" 4 'a');
  attempt "rcontains_from" (fun () -> String.rcontains_from "abc" (-1) 'a');
  attempt "chr" (fun () -> Char.chr 256);
  attempt "char_of_int" (fun () -> char_of_int (-1));
  attempt "bool_of_string" (fun () -> bool_of_string "True");
  attempt "int_of_string" (fun () -> int_of_string "");
  attempt "float_of_string" (fun () -> float_of_string "");
  attempt "compare" (fun () -> compare [ succ ] [ pred ]);
  attempt "equal" (fun () -> let f = succ in (1, f) = (1, f));
  attempt "compare same" (fun () -> let f = [ succ ] in compare f f);
  attempt "output_substring" (fun () -> output_substring stdout "abc" 2 2);
  attempt "open_in" (fun () -> open_in "/no/such/file");
  attempt "open_out" (fun () -> open_out "/");
  attempt "read_line" read_line;
  attempt "really_input_string" (fun () -> really_input_string stdin 1)
