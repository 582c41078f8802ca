(* Str: the notation, the groups of a match, replacing and splitting. *)

let attempt show = (try show () with raised -> print_string (Printexc.to_string raised)); print_newline ()
let strings items = List.iter (Printf.printf "%S ") items

let rec groups number =
  match Str.group_beginning number with
  | first -> Printf.printf "%d-%d " first (Str.group_end number); groups (number + 1)
  | exception Not_found -> print_string "none "; groups (number + 1)
  | exception Invalid_argument _ -> ()

let search make (pattern, text) =
  attempt (fun () -> Printf.printf "%S: " pattern; ignore (Str.search_forward (make pattern) text 0); groups 0)

let () =
  List.iter (search Str.regexp)
    [ ("b+c?", "abbbd"); ("a\\|ab", "ab"); ("\\(a\\|ab\\)\\(c\\|bcd\\)$", "abcd"); ("^b.*$", "a\nbc\nd");
      ("[]a-c-]+", "x]b-y"); ("[^a\n]", "a\nb"); ("\\b\\([a-z]+\\) \\1\\b", "is it it?"); ("\\(a\\)\\|\\(b\\)", "b");
      ("\\(a*\\)*b", "aab"); ("\\(a?\\|b\\)+", "b"); ("\\(b*\\)+", "ba"); ("\\(\\(a\\)\\|b\\)*", "ab"); ("*a", "b*a");
      (".*, *\\(.*\\);", "a, b, c; d"); ("a\\", "a\\"); ("\\2", "a"); ("", ""); ("\\b\233", "a\233 \233");
      ("[a", ""); ("\\(a", ""); ("a\\)", "") ];
  List.iter (search Str.regexp_case_fold) [ ("[^a]b", "AbcB"); ("\\(a\\)\\1", "aAAA"); ("\233", "\201") ];
  search Str.regexp_string ("a.*", "ab a.*");
  search Str.regexp_string_case_fold ("A[", "xa[")

let () =
  let word = Str.regexp "\\([a-z]+\\)\\(!\\)?" and blank = Str.regexp " *" and comma = Str.regexp "," in
  let parts = List.map (function Str.Text text -> text | Delim text -> "<" ^ text ^ ">") in
  List.iter attempt
    [ (fun () -> print_int (Str.search_backward word "ab cd." 6); print_string (Str.matched_string "ab cd."));
      (fun () -> Printf.printf "%b " (Str.string_partial_match (Str.regexp "abc\\|x") "ab" 0); groups 0);
      (fun () -> Printf.printf "%b " (Str.string_match word "1a" 0); print_int (Str.match_end ()));
      (fun () -> print_int (Str.search_forward word "a" 2));
      (fun () -> strings [ Str.global_replace word "(\\1|\\0|\\\\|\\n)" "a! b"; Str.global_replace blank "-" "a  b" ]);
      (fun () -> strings [ Str.replace_first word "\\2" "a" ]);
      (fun () -> strings [ Str.replace_first word "\\" "a" ]);
      (fun () -> strings [ Str.global_substitute word (fun _ -> Str.replace_first blank "_" " ") "a, b" ]);
      (fun () -> strings (Str.split comma ",a,,b," @ Str.bounded_split comma "a,b,c" 2 @ Str.split blank "ab c"));
      (fun () -> strings (Str.split_delim comma ",a," @ Str.split_delim comma "" @ Str.bounded_split_delim comma ",," 2));
      (fun () -> strings (parts (Str.full_split comma ",a,,b" @ Str.bounded_full_split comma "a,b,c" 2)));
      (fun () -> strings Str.[ quote "1+[a]^$.*?\\("; first_chars "abc" 1; last_chars "abc" 2; string_after "abc" 3 ]) ]
