(* A thunk may take a value for a type that it has only if the thunk is forced, so it is not evaluated early. *)
let save value = Marshal.to_string value []
let churn () = print_int (List.length (List.init 3000 (fun i -> (i, float i))))

let choose =
  Sys.opaque_identity (fun sort n x first length ->
      churn ();
      match sort with 0 -> float n | 1 -> x | 2 -> float first | _ -> float length)

let show (sort, saved) =
  let v = Marshal.from_string saved 0 in
  print_int (Hashtbl.hash v mod 10);
  Printf.printf " %g\n" (choose sort (v + 1) (v +. 1.) (fst v) (String.length v))

let compared (is_number, saved) =
  let v = Marshal.from_string saved 0 in
  print_endline (if is_number then string_of_int (succ v) else string_of_bool (v = Some "hello"))

let () = List.iter show [ (0, save 0); (1, save 2.5); (2, save (7, 8)); (3, save "text") ]
let () = List.iter compared [ (true, save 41); (false, save (Some "hello")) ]
