(* The order in which the library calls the functions that it is given. *)

let t x = print_int x; x
let line name f = print_string (name ^ " "); ignore (f ()); print_newline ()
let l = [ 1; 2; 3 ] and a = [| 1; 2; 3 |]

let () =
  line "init" (fun () -> List.init 3 t);
  line "mapi" (fun () -> List.mapi (fun _ -> t) l);
  line "rev_map" (fun () -> List.rev_map t l);
  line "filter_map" (fun () -> List.filter_map (fun x -> Some (t x)) l);
  line "concat_map" (fun () -> List.concat_map (fun x -> [ t x ]) l);
  line "fold_left_map" (fun () -> List.fold_left_map (fun s x -> (s, t x)) 0 l);
  line "fold_right" (fun () -> List.fold_right (fun x s -> t x + s) l 0);
  line "fold_right2" (fun () -> List.fold_right2 (fun x _ s -> t x + s) l l 0);
  line "map2" (fun () -> List.map2 (fun x _ -> t x) l l);
  line "filteri" (fun () -> List.filteri (fun i x -> t (i + x) > 2) l);
  line "partition" (fun () -> List.partition (fun x -> t x > 1) l);
  line "compare" (fun () -> t (List.compare (fun x y -> t x - y) l [ 1; 2 ]));
  line "compare_length_with" (fun () -> List.map (fun n -> t (List.compare_length_with l n)) [ -1; 0; 3; 4 ]);
  line "Array.map" (fun () -> Array.map t a);
  line "Array.fold_right" (fun () -> Array.fold_right (fun x s -> t x + s) a 0);
  line "Array.fold_left_map" (fun () -> Array.fold_left_map (fun s x -> (s, t x)) 0 a);
  line "Array.find_opt" (fun () -> Array.find_opt (fun x -> t x = 2) a);
  line "String.map" (fun () -> String.map (fun c -> print_char c; c) "abc");
  line "String.fold_right" (fun () -> String.fold_right (fun c () -> print_char c) "abc" ());
  line "String.exists" (fun () -> String.exists (fun c -> print_char c; c = 'b') "abc");
  line "tuple pattern" (fun () -> let x, y = (t 1, t 2) in x + y);
  line "match tuple" (fun () -> match (t 1, t 2) with x, y -> x + y);
  line "match with handler" (fun () -> match (t 1, t 2) with x, y -> x + y | exception Exit -> 0);
  line "let and" (fun () -> let x = t 1 and y = t 2 in x + y);
  line "pipe" (fun () -> t 1 |> max (t 2));
  line "apply" (fun () -> max (t 1) @@ t 2);
  line "array literal" (fun () -> [| t 1; t 2 |]);
  line "array set" (fun () -> (ignore (t 1); a).(t 2) <- t 3);
  line "comparison" (fun () -> t 1 < t 2);
  line "printf" (fun () -> Printf.sprintf "%d%a%t" (t 1) (fun () x -> string_of_int (t x)) 2 (fun () -> string_of_int (t 3)))
