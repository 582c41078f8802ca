(* Random commands to two formatters at once, which need not balance their boxes or tags. A document's trace has each
   command, and then each call that it made to an output or tag function, so it shows when a byte is printed too.
   With no arguments, this prints hashes of traces. With `COUNT LENGTH SEED`, it prints a trace on each line. *)
open Format

let seed = ref 1
let random bound = seed := !seed * 48271 mod 2147483647; !seed / 7 mod bound
let between low high = low + random (high - low + 1)
let trace = Buffer.create 999
let note text = Buffer.add_string trace text; Buffer.add_char trace ' '
let noted name number = note (name ^ string_of_int number); number
let word longest = String.make (random (longest + 1)) "abcdefgh".[random 8]
let noted_word longest = let text = word longest in note ("'" ^ text ^ "'"); text

(* An output function can be made to raise, once. *)
let calls_to_failure = ref 0
let output text = note text; decr calls_to_failure; if !calls_to_failure = 0 then raise Exit
let failing _ = calls_to_failure := noted "fail" (between 1 4)
let attempt command out = try command out with Exit -> note "RAISED"

let traced_formatter () =
  let out =
    formatter_of_out_functions
      { out_string = (fun text first count -> output ("\"" ^ String.sub text first count ^ "\""));
        out_flush = (fun () -> note "FLUSH");
        out_newline = (fun () -> output "NEWLINE");
        out_spaces = (fun count -> output ("SPACES" ^ string_of_int count));
        out_indent = (fun count -> output ("INDENT" ^ string_of_int count)) }
  in
  let named event = function String_tag name -> note (event ^ name); name | _ -> "" in
  pp_set_formatter_stag_functions out
    { mark_open_stag = named "MARK<"; mark_close_stag = named "MARK>";
      print_open_stag = (fun tag -> pp_print_string out (named "PRINT<" tag));
      print_close_stag = (fun tag -> pp_print_string out (named "PRINT>" tag)) };
  out

let text out = pp_print_string out (noted_word 7)
let close out = note "close"; pp_close_box out ()

let open_any out =
  match random 6 with
  | 0 -> note "h"; pp_open_hbox out ()
  | 1 -> pp_open_vbox out (noted "v" (between (-1) 4))
  | 2 -> pp_open_hvbox out (noted "hv" (between (-1) 4))
  | 3 -> pp_open_hovbox out (noted "hov" (between (-1) 4))
  | _ -> pp_open_box out (noted "b" (between (-1) 4))

let break out =
  let spaces = noted "break" (random 3) in
  pp_print_break out spaces (noted "," (between (-2) 2))

let custom_break out =
  let side name =
    let before = noted_word 2 in
    let count = noted name (between (-1) 3) in
    (before, count, noted_word 2)
  in
  let fits = side "fits" in
  pp_print_custom_break out ~fits ~breaks:(side "breaks")

let sized_text out =
  let size = if random 20 = 0 then between 999_999_990 1_000_000_030 else between (-3) 12 in
  pp_print_as out (noted "as" size) (noted_word 3)

let forced out = note "force"; pp_force_newline out ()
let conditional out = note "if_newline"; pp_print_if_newline out ()

let tabulation out =
  match random 9 with
  | 0 | 1 -> note "tbox"; pp_open_tbox out ()
  | 2 -> note "close_tbox"; pp_close_tbox out ()
  | 3 | 4 | 5 -> note "set_tab"; pp_set_tab out ()
  | _ -> let spaces = noted "tbreak" (random 3) in pp_print_tbreak out spaces (noted "," (between (-2) 2))

let tag out =
  match random 8 with
  | 0 | 1 -> pp_set_mark_tags out (noted "mark_tags" (random 4) > 0)
  | 2 -> pp_set_print_tags out (noted "print_tags" (random 4) > 0)
  | 3 | 4 | 5 -> note "tag"; pp_open_stag out (String_tag (noted_word 2))
  | _ -> note "close_tag"; pp_close_stag out ()

let geometry out =
  let number () = if random 9 = 0 then between 999_999_990 1_000_000_030 else between (-1) 40 in
  if random 2 = 0 then pp_set_margin out (noted "margin" (number ()))
  else pp_set_max_indent out (noted "max_indent" (number ()));
  ignore (noted "MARGIN" (pp_get_margin out ()));
  ignore (noted "MAX_INDENT" (pp_get_max_indent out ()))

let depth out =
  match random 4 with
  | 0 -> note "ellipsis"; pp_set_ellipsis_text out (noted_word 3)
  | 1 -> note ("over=" ^ string_of_bool (pp_over_max_boxes out ()))
  | _ -> pp_set_max_boxes out (noted "max_boxes" (random 7))

let flushing out = if random 2 = 0 then (note "flush"; pp_print_flush out ()) else (note "end"; pp_print_newline out ())

(* Each document has the usual commands and a few of the others, so that it tries those few deeply. *)
let usual = [ text; text; text; text; break; break; break; open_any; open_any; close; close ]

let others =
  [ [ custom_break ]; [ sized_text ]; [ forced ]; [ conditional ]; [ tabulation; tabulation; tabulation; tabulation ];
    [ tag; tag; tag ]; [ geometry ]; [ depth ]; [ flushing ]; [ failing ] ]

let document length =
  let commands = Array.of_list (usual @ List.concat (List.filter (fun _ -> random 3 = 0) others)) in
  let first = traced_formatter () and second = traced_formatter () and uses_both = random 5 = 0 in
  if random 9 > 0 then pp_set_margin first (noted "margin" (between 3 (min 60 (6 + length))));
  for _ = 1 to length do
    note "|";
    let out = if uses_both && random 3 = 0 then (note "second"; second) else first in
    attempt commands.(random (Array.length commands)) out
  done;
  note "|";
  calls_to_failure := 0;
  List.iter flushing (if uses_both then [ first; second ] else [ first ])

let () =
  match Array.to_list Sys.argv with
  | [ _; count; length; first_seed ] ->
    seed := int_of_string first_seed;
    for _ = 1 to int_of_string count do
      document (int_of_string length);
      print_endline (Buffer.contents trace);
      Buffer.clear trace
    done
  | _ ->
    for batch = 1 to 20 do
      for _ = 1 to 8 do document (5 * batch) done;
      Printf.printf "%d %d %x\n" batch (Buffer.length trace) (Hashtbl.hash (Buffer.contents trace));
      Buffer.clear trace
    done
