(* What the manual says of Format, one statement at a time, and then what it leaves unsaid. *)
open Format

let case ?(margin = 10) ?max_indent title print =
  let out = formatter_of_out_channel stdout in
  Printf.printf "-- %s\n" title;
  pp_set_margin out margin;
  Option.iter (pp_set_max_indent out) max_indent;
  print out;
  pp_print_newline out ()

let show ?margin ?max_indent title format = case ?margin ?max_indent title (fun out -> fprintf out format)
let geometry out = Printf.printf "%d/%d " (pp_get_margin out ()) (pp_get_max_indent out ())

let () =
  show "a horizontal box never splits" "@[<h>one@ two@ three@ four@]";
  show "a vertical box always splits" "@[<v 1>a@ b@;<1 2>c@]";
  show "a vertical box splits inside a horizontal one" "@[<h>a@ @[<v>b@ c@]@ d@]";
  show "hv, when it fits" "@[<hv 1>a@ b@ c@]";
  show "hv, when it does not" "@[<hv 1>a@ b@ c@ defghi@]";
  show "hov fills its lines" "@[<hov 1>one@ two@ three@ four@ a@ b@]";
  show "a line holds one less than the margin" "@[<hv>1234@ 6789@]@.@[<hv>1234@ 67890@]";
  show ~margin:14 "hov stays on an indented line" "@[<hov>(@[<hov 2>alpha@ beta@ gamma@]@,)@]";
  show ~margin:14 "a structural box moves left" "@[(@[<hov 2>alpha@ beta@ gamma@]@,)@]";
  show ~max_indent:5 "a box past the limit goes left" "@[123456@[7@]89A@]";
  show ~max_indent:5 "unless its parent fits" "@[123456@[7@]89@]@.@[123@[456@[7@]89@]A@]";
  show ~max_indent:5 "indentation stops at the limit" "@[<v 8>a@,b@]";
  show "a forced line is indented" "@[<2>a@\nb@]";
  show "a text may count for another width" "@[<hov>@<1>abcdefghijk@ l@ @<9>m@ n@]";
  let comma = pp_print_custom_break ~fits:("", 0, "") ~breaks:(",", 0, "") in
  case "a custom break" (fun out ->
      List.iter (fun last -> fprintf out "@[<hv>[@;<0 2>a,@;<1 2>%s%t]@]@." last comma) [ "b"; "bcdefghi" ]);
  case "if_newline" (fun out -> fprintf out "@[<v>a%a!@,%a?b@]" pp_print_if_newline () pp_print_if_newline ());
  case "the ellipsis" (fun out ->
      pp_set_max_boxes out 4;
      fprintf out "@[a@[b@[c@[d@]@]e@]@]@.";
      pp_set_ellipsis_text out "...";
      fprintf out "@[a@[b@[c@]@[d@]@]@]");
  case ~margin:30 "tabulation" (fun out ->
      pp_open_tbox out ();
      List.iter (fun title -> pp_set_tab out (); pp_print_string out title) [ "name  "; "size  "; "kind" ];
      List.iter (fun cell -> pp_print_tab out (); pp_print_string out cell) [ "a"; "1"; "x"; "too long"; "2"; "y" ];
      pp_print_tbreak out 1 2;
      pp_print_string out "z";
      pp_close_tbox out ());
  case "markers take no room" (fun out -> pp_set_tags out true; fprintf out "@[<hv>@{<long tag>a@}@ @{<b>c@}@]");
  case "margins" (fun _ ->
      let after change = let out = formatter_of_buffer (Buffer.create 1) in change out; geometry out in
      List.iter (fun n -> after (fun out -> pp_set_margin out n)) [ 0; 1; 2; 3; 15; 20; 21; 67; 68; 69; 200; max_int ];
      List.iter (fun n -> after (fun out -> pp_set_max_indent out n)) [ min_int; 0; 1; 2; 77; 78; 79; max_int ]);
  case "text waits in the formatter" (fun out ->
      List.iter (fun text -> Stdlib.print_string "|"; fprintf out "%s@ " text) [ "ab"; "cd"; "efg"; "hi"; "jklmn" ]);
  show "a flush closes the boxes" "@[<v 2>a@,b@?c@,d";
  show "a stray close does nothing" "@]@[<v>a@]@]@ b";
  case "a new margin drops what waits" (fun out -> fprintf out "@[lost"; pp_set_margin out 20; fprintf out "kept");
  case ~margin:300 "many blanks" (fun out ->
      let write text first count = Printf.printf "%d%c " count text.[first] in
      pp_set_formatter_output_functions out write ignore;
      pp_set_max_indent out 250;
      fprintf out "@[<h>a@;<80>b@;<81>c@]@.@[<v 200>d@,e@]");
  case "an output function that raises" (fun out ->
      let write text first count = if text = "bad" then raise Exit else output_substring stdout text first count in
      pp_set_formatter_output_functions out write ignore;
      try fprintf out "@[<v 1>a@,%s@,c@]@?" "bad" with Exit -> fprintf out "@ d")
