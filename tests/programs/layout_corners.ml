(* Format, on random documents and with each directive. *)
open Format

let seed = ref 3
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound

let rec document out depth =
  (match random 5 with
   | 0 -> pp_open_hbox out () | 1 -> pp_open_vbox out (random 4) | 2 -> pp_open_hvbox out (random 4)
   | 3 -> pp_open_hovbox out (random 4) | _ -> pp_open_box out (random 4));
  for _ = 0 to random 7 do
    match random 24 with
    | 0 | 1 | 2 | 3 | 4 when depth > 0 -> document out (depth - 1)
    | 5 | 6 | 7 | 8 | 9 -> pp_print_space out ()
    | 10 | 11 -> let spaces = random 3 in pp_print_break out spaces (random 5 - 2)
    | 12 -> pp_force_newline out ()
    | 13 -> pp_print_custom_break out ~fits:(";", 1, "") ~breaks:("\\", 1, "> ")
    | 14 -> pp_print_if_newline out (); pp_print_string out "!"
    | _ -> pp_print_string out (String.make (random 12) 'x')
  done;
  pp_close_box out ()

let () =
  for _ = 1 to 12 do
    let buffer = Buffer.create 9 in
    let out = formatter_of_buffer buffer in
    for _ = 1 to 10 do
      pp_set_margin out (5 + random 60);
      if random 4 = 0 then pp_set_max_indent out (random 30);
      pp_set_max_boxes out (if random 5 = 0 then 4 else 100);
      document out 4;
      pp_print_newline out ()
    done;
    printf "%d %s@." (Buffer.length buffer) (Digest.to_hex (Digest.string (Buffer.contents buffer)))
  done

let () =
  set_margin 24;
  printf "@[<v %d>a@,b@;<2 3>c@;<1>d@]@." 2;
  printf "@[<%s 1>one@ two@ three@ four@ five@ six@]@." "hv";
  printf "@[<hov>@<20>%s@ next@ @<0>%s@ @<9>é@ last@]@." "wide" "takes no room at all here";
  printf "a@@b 100%% @%% %@ x@y %d@" 1;
  printf "@\n@[<2>open@ and@ never@ closed@ at@ all@?@.";
  printf "@{<bold>plain@}@.";
  set_tags true;
  printf "@{<bold>marked @{<%s>twice@}@}@." "inner";
  let functions = get_formatter_stag_functions () in
  set_formatter_stag_functions { functions with mark_open_stag = (fun _ -> "*"); print_close_stag = (fun _ -> print_string "^") };
  printf "@{<x>own@}@.";
  open_tbox ();
  List.iter (fun title -> set_tab (); print_string title) [ "name    "; "size  "; "kind" ];
  List.iter (fun cell -> print_tab (); print_string cell) [ "a"; "1"; "file"; "long name"; "2"; "link" ];
  close_tbox ();
  print_newline ();
  printf "@[%a@]@." pp_print_text "some words that are filled to the margin\nand a new line";
  printf "@[%a@]@." (pp_print_list ~pp_sep:(fun out () -> fprintf out ",@ ") (pp_print_option pp_print_float)) [ Some 1.; None; Some 2.5 ];
  print_string (sprintf "@[<v>%a@,%t@]" (fun () -> string_of_int) 1 (fun () -> "t"));
  print_string (asprintf " %t" (dprintf "@[<h>%d@ %s@]" 1 "d"));
  fprintf str_formatter "@[%5.2f@]" 1.;
  print_string (flush_str_formatter ());
  kasprintf print_string "%c%B" 'k' true;
  ifprintf std_formatter "%d" 1;
  Stdlib.print_string " [ahead of the queue] ";
  at_exit (fun () -> Stdlib.print_string "[at exit]");
  printf "@[<v>left@,open"
