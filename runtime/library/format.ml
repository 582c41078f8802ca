(** Pretty-printing, with boxes that break at a margin. Each [pp_] function has a twin for standard output. *)

type stag = ..
type tag = string
type stag += String_tag of tag

type formatter_out_functions = Pretty_print.output = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type formatter = {
  _scan : Pretty_scan.t;
  mutable _process : int; (* the Eden process that used it last *)
  mutable _is_shared : bool; (* whether it prints on a channel, which other processes may too *)
  mutable _depth : int; (* how many boxes are open, with the outermost one that is always there *)
  mutable _max_boxes : int;
  mutable _ellipsis : string;
  mutable _tagging : formatter_stag_functions;
  mutable _prints_tags : bool;
  mutable _marks_tags : bool;
  mutable _printed_tags : stag list;
  mutable _marked_tags : stag list;
}

type geometry = { max_indent : int; margin : int }

(* Making formatters *)

let formatter_of_out_functions output =
  let marker opener = function String_tag name -> opener ^ name ^ ">" | _ -> "" in
  { _scan = Pretty_scan.create output; _process = !Ending.process; _is_shared = false;
    _depth = 1; _max_boxes = max_int; _ellipsis = ".";
    _tagging =
      { mark_open_stag = marker "<"; mark_close_stag = marker "</";
        print_open_stag = ignore; print_close_stag = ignore };
    _prints_tags = false; _marks_tags = false; _printed_tags = []; _marked_tags = [] }

(* A new process has a copy of the text that waits in its parent's formatter, and leaves it to the parent to print. *)
let _take_over formatter =
  formatter._process <- !Ending.process;
  if formatter._is_shared then Pretty_scan.drop_text formatter._scan

let _own_scan formatter =
  if formatter._process <> !Ending.process then _take_over formatter;
  formatter._scan

let pp_get_formatter_out_functions formatter () : formatter_out_functions = formatter._scan.page.output
let pp_set_formatter_out_functions formatter output = formatter._scan.page.output <- (output : formatter_out_functions)

let pp_get_formatter_output_functions formatter () =
  let { out_string; out_flush; _ } = pp_get_formatter_out_functions formatter () in
  (out_string, out_flush)

let pp_set_formatter_output_functions formatter out_string out_flush =
  formatter._scan.page.output <- { formatter._scan.page.output with out_string; out_flush }

let _spaces = Text.make 80 ' '

(* Blanks, at most 80 at once, and new lines go through whatever [out_string] is at the time. *)
let _send_to formatter out_string out_flush =
  let write text = Pretty_print.write formatter._scan.page text in
  let rec blanks count =
    if count > 0 then begin
      formatter._scan.page.output.out_string _spaces 0 (min count (String.length _spaces));
      blanks (count - String.length _spaces)
    end
  in
  formatter._scan.page.output <-
    { out_string; out_flush; out_newline = (fun () -> write "\n"); out_spaces = blanks; out_indent = blanks }

let make_formatter out_string out_flush =
  let formatter =
    formatter_of_out_functions { out_string; out_flush; out_newline = ignore; out_spaces = ignore; out_indent = ignore }
  in
  _send_to formatter out_string out_flush;
  formatter

let pp_set_formatter_out_channel formatter channel =
  if formatter._process <> !Ending.process then _take_over formatter;
  formatter._is_shared <- true;
  _send_to formatter (output_substring channel) (fun () -> flush channel)

let formatter_of_out_channel channel =
  let formatter = make_formatter (fun _ _ _ -> ()) ignore in
  pp_set_formatter_out_channel formatter channel;
  formatter

let formatter_of_buffer buffer = make_formatter (Buffer.add_substring buffer) ignore

(* Boxes and breaks *)

let _is_shown formatter = formatter._depth < formatter._max_boxes

let _add formatter token =
  if _is_shown formatter then (Pretty_scan.add (_own_scan formatter) token; Pretty_scan.advance formatter._scan)

let _add_blank formatter token width =
  if _is_shown formatter then Pretty_scan.add_blank (_own_scan formatter) token width

let _open formatter breaking indent =
  formatter._depth <- formatter._depth + 1;
  if _is_shown formatter then Pretty_scan.begin_block (_own_scan formatter) breaking indent
  else if formatter._depth = formatter._max_boxes then
    Pretty_scan.add_string (_own_scan formatter) formatter._ellipsis (String.length formatter._ellipsis)

let pp_open_box formatter indent = _open formatter Structural indent
let pp_open_hbox formatter () = _open formatter Flat 0
let pp_open_vbox formatter indent = _open formatter Vertical indent
let pp_open_hvbox formatter indent = _open formatter Consistent indent
let pp_open_hovbox formatter indent = _open formatter Inconsistent indent

let pp_close_box formatter () =
  if formatter._depth > 1 then begin
    if _is_shown formatter then Pretty_scan.end_block (_own_scan formatter);
    formatter._depth <- formatter._depth - 1
  end

let pp_print_custom_break formatter ~fits:((before, spaces, after) as unbroken) ~breaks:broken =
  _add_blank formatter (Blank { unbroken; broken }) (String.length before + spaces + String.length after)

let pp_print_break formatter spaces offset =
  pp_print_custom_break formatter ~fits:("", spaces, "") ~breaks:("", offset, "")

let pp_print_space formatter () = pp_print_break formatter 1 0
let pp_print_cut formatter () = pp_print_break formatter 0 0
let pp_force_newline formatter () = _add formatter Newline
let pp_print_if_newline formatter () = _add formatter Only_on_new_line

let pp_open_tbox formatter () =
  formatter._depth <- formatter._depth + 1;
  _add formatter Begin_table

let pp_close_tbox formatter () =
  if formatter._depth > 1 && _is_shown formatter then begin
    _add formatter End_table;
    formatter._depth <- formatter._depth - 1
  end

let pp_set_tab formatter () = _add formatter Set_stop
let pp_print_tbreak formatter spaces offset = _add_blank formatter (Tab { spaces; offset }) spaces
let pp_print_tab formatter () = pp_print_tbreak formatter 0 0

(* Tags *)

let pp_open_stag formatter tag =
  if formatter._prints_tags then begin
    formatter._printed_tags <- tag :: formatter._printed_tags;
    formatter._tagging.print_open_stag tag
  end;
  let marker () =
    Pretty_print.write formatter._scan.page (formatter._tagging.mark_open_stag tag);
    formatter._marked_tags <- tag :: formatter._marked_tags
  in
  if formatter._marks_tags then Pretty_scan.add (_own_scan formatter) (Marker marker)

let pp_close_stag formatter () =
  let marker () =
    match formatter._marked_tags with
    | tag :: outer ->
      formatter._marked_tags <- outer;
      Pretty_print.write formatter._scan.page (formatter._tagging.mark_close_stag tag)
    | [] -> ()
  in
  if formatter._marks_tags then Pretty_scan.add (_own_scan formatter) (Marker marker);
  match formatter._printed_tags with
  | tag :: outer when formatter._prints_tags ->
    formatter._printed_tags <- outer; formatter._tagging.print_close_stag tag
  | _ -> ()

let pp_open_tag formatter name = pp_open_stag formatter (String_tag name)
let pp_close_tag = pp_close_stag
let pp_set_print_tags formatter wanted = formatter._prints_tags <- wanted
let pp_set_mark_tags formatter wanted = formatter._marks_tags <- wanted
let pp_set_tags formatter wanted = pp_set_print_tags formatter wanted; pp_set_mark_tags formatter wanted
let pp_get_print_tags formatter () = formatter._prints_tags
let pp_get_mark_tags formatter () = formatter._marks_tags
let pp_set_formatter_stag_functions formatter functions = formatter._tagging <- functions
let pp_get_formatter_stag_functions formatter () = formatter._tagging

(* Printing *)

let _reset formatter =
  formatter._depth <- 1;
  formatter._printed_tags <- [];
  formatter._marked_tags <- [];
  Pretty_scan.reset (_own_scan formatter)

let _finish formatter ~newline =
  List.iter (fun _ -> pp_close_stag formatter ()) formatter._printed_tags;
  while formatter._depth > 1 do pp_close_box formatter () done;
  Pretty_scan.flush (_own_scan formatter);
  if newline then formatter._scan.page.output.out_newline ();
  _reset formatter

let pp_print_flush formatter () = _finish formatter ~newline:false; formatter._scan.page.output.out_flush ()
let pp_print_newline formatter () = _finish formatter ~newline:true; formatter._scan.page.output.out_flush ()

let pp_print_as formatter size text =
  if _is_shown formatter then Pretty_scan.add_string (_own_scan formatter) text size

let pp_print_string formatter text = pp_print_as formatter (String.length text) text
let pp_print_bytes formatter bytes = pp_print_string formatter (Bytes.to_string bytes)
let pp_print_int formatter number = pp_print_string formatter (string_of_int number)
let pp_print_float formatter number = pp_print_string formatter (string_of_float number)
let pp_print_bool formatter truth = pp_print_string formatter (string_of_bool truth)
let pp_print_char formatter char = pp_print_string formatter (Text.make 1 char)

let _separated iterate (pp_sep : formatter -> unit -> unit) print formatter items : unit =
  let started = ref false in
  iterate (fun item -> if !started then pp_sep formatter () else started := true; (print formatter item : unit)) items

let pp_print_list ?(pp_sep = pp_print_cut) print formatter items = _separated List.iter pp_sep print formatter items
let pp_print_seq ?(pp_sep = pp_print_cut) print formatter items = _separated Seq.iter pp_sep print formatter items

let pp_print_text formatter text =
  let rec from first =
    let stop = Text.skip (fun char -> char <> ' ' && char <> '\n') text first in
    if first < String.length text then pp_print_string formatter (Text.sub text first (stop - first));
    if stop < String.length text then begin
      (if text.[stop] = ' ' then pp_print_space else pp_force_newline) formatter ();
      from (stop + 1)
    end
  in
  from 0

let pp_print_option ?(none = fun _ () -> ()) print (formatter : formatter) = function
  | Some value -> print formatter value
  | None -> none formatter ()

let pp_print_result ~ok ~error (formatter : formatter) result : unit =
  Result.fold ~ok:(fun value -> ok formatter value) ~error:(fun reason -> error formatter reason) result

let pp_print_either ~left ~right (formatter : formatter) either : unit =
  Either.fold ~left:(fun value -> left formatter value) ~right:(fun value -> right formatter value) either

(* Geometry *)

(* As in OCaml, a new limit begins a new document, and text that waits is lost. *)
let pp_set_max_indent formatter indent =
  let page = formatter._scan.page in
  if indent > 1 && indent < page.margin then begin
    page.max_indent <- indent;
    page.min_room <- page.margin - indent;
    _reset formatter
  end

(* A limit that the new margin passes keeps its distance from the margin, but stays in the right half of the line. *)
let pp_set_margin formatter margin =
  if margin >= 1 then begin
    let page = formatter._scan.page in
    Pretty_print.move_margin page margin;
    pp_set_max_indent formatter
      (if page.max_indent <= page.margin then page.max_indent else max (page.margin - page.min_room) (page.margin / 2))
  end

let pp_get_margin formatter () = formatter._scan.page.margin
let pp_get_max_indent formatter () = formatter._scan.page.max_indent
let pp_get_geometry formatter () = { margin = pp_get_margin formatter (); max_indent = pp_get_max_indent formatter () }
let check_geometry { max_indent; margin } = max_indent >= 2 && margin > max_indent

let pp_safe_set_geometry formatter ~max_indent ~margin =
  if check_geometry { max_indent; margin } then (pp_set_margin formatter margin; pp_set_max_indent formatter max_indent)

let pp_set_geometry formatter ~max_indent ~margin =
  if max_indent < 2 then invalid_arg "Format.pp_set_geometry: max_indent < 2";
  if margin <= max_indent then invalid_arg "Format.pp_set_geometry: margin <= max_indent";
  pp_safe_set_geometry formatter ~max_indent ~margin

let pp_update_geometry formatter change =
  let { max_indent; margin } = change (pp_get_geometry formatter ()) in
  pp_set_margin formatter margin;
  pp_set_max_indent formatter max_indent

let pp_set_max_boxes formatter count = if count > 1 then formatter._max_boxes <- count
let pp_get_max_boxes formatter () = formatter._max_boxes
let pp_over_max_boxes formatter () = formatter._depth = formatter._max_boxes
let pp_set_ellipsis_text formatter text = formatter._ellipsis <- text
let pp_get_ellipsis_text formatter () = formatter._ellipsis

(* The standard formatters, which are flushed when the program ends *)

let _flushed_at_end channel =
  let formatter = formatter_of_out_channel channel and earlier = !Ending.before_flushing in
  let flush () = pp_print_flush formatter () in
  let first, second = if channel == stdout then (flush, earlier) else (earlier, flush) in
  (Ending.before_flushing := fun () -> first (); second ());
  formatter

let std_formatter = _flushed_at_end stdout
let err_formatter = _flushed_at_end stderr
let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf

let flush_str_formatter () =
  _finish str_formatter ~newline:false;
  let text = Buffer.contents stdbuf in
  Buffer.reset stdbuf;
  text

(* Formats *)

let _open_described formatter description =
  let words = String.trim description in
  let split = Text.skip (fun char -> char >= 'a' && char <= 'z') words 0 in
  let invalid () = failwith ("invalid box description " ^ Formats.quoted_string description) in
  let number = String.trim (Text.from words split) in
  let indent =
    if number = "" then 0 else match int_of_string_opt number with Some indent -> indent | None -> invalid ()
  in
  _open formatter
    (match Text.sub words 0 split with
     | "" | "b" -> Structural
     | "h" -> Flat
     | "v" -> Vertical
     | "hv" -> Consistent
     | "hov" -> Inconsistent
     | _ -> invalid ())
    indent

let _obey formatter : Directives.t -> unit = function
  | Print (size, text) -> pp_print_as formatter size text
  | Open_box description -> _open_described formatter description
  | Close_box -> pp_close_box formatter ()
  | Open_tag name -> pp_open_tag formatter name
  | Close_tag -> pp_close_tag formatter ()
  | Break (spaces, offset) -> pp_print_break formatter spaces offset
  | Newline -> pp_force_newline formatter ()
  | Flush -> pp_print_flush formatter ()
  | End_line -> pp_print_newline formatter ()

let _output formatter pieces = Directives.interpret (_obey formatter) (fun print -> print formatter) pieces

let _to_string output =
  let buffer = Buffer.create 64 in
  let formatter = formatter_of_buffer buffer in
  output formatter;
  _finish formatter ~newline:false;
  Buffer.contents buffer

let kfprintf finish formatter (format : ('a, formatter, unit, 'b) format4) =
  format.Formats._run (fun pieces -> _output formatter pieces; finish formatter)

let kdprintf finish (format : ('a, formatter, unit, 'b) format4) =
  format.Formats._run (fun pieces -> finish (fun formatter -> _output formatter pieces))

let kasprintf finish format = kdprintf (fun output -> finish (_to_string output)) format

let ksprintf finish (format : ('a, unit, string, 'b) format4) =
  let output pieces formatter =
    Directives.interpret (_obey formatter) (fun print -> pp_print_string formatter (print ())) pieces
  in
  format.Formats._run (fun pieces -> finish (_to_string (output pieces)))

let ikfprintf finish (formatter : formatter) (format : ('a, formatter, unit, 'b) format4) =
  Printf.ikfprintf finish formatter format

let fprintf formatter (format : ('a, formatter, unit) format) = kfprintf ignore formatter format
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let sprintf (format : ('a, unit, string) format) = ksprintf Fun.id format
let asprintf format = kasprintf Fun.id format
let dprintf format = kdprintf Fun.id format
let ifprintf formatter (format : ('a, formatter, unit) format) = ikfprintf ignore formatter format
let kprintf = ksprintf

let bprintf buffer format =
  kfprintf (fun formatter -> _finish formatter ~newline:false) (formatter_of_buffer buffer) format

(* Symbolic output *)

type symbolic_output_item =
  Output_flush | Output_newline | Output_string of string | Output_spaces of int | Output_indent of int

type symbolic_output_buffer = { mutable _newest_first : symbolic_output_item list }

let make_symbolic_output_buffer () = { _newest_first = [] }
let clear_symbolic_output_buffer buffer = buffer._newest_first <- []
let get_symbolic_output_buffer buffer = List.rev buffer._newest_first
let add_symbolic_output_item buffer item = buffer._newest_first <- item :: buffer._newest_first

let flush_symbolic_output_buffer buffer =
  let items = get_symbolic_output_buffer buffer in
  clear_symbolic_output_buffer buffer; items

let formatter_of_symbolic_output_buffer buffer =
  let add = add_symbolic_output_item buffer in
  formatter_of_out_functions
    { out_string = (fun text first count -> add (Output_string (String.sub text first count)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline);
      out_spaces = (fun count -> add (Output_spaces count));
      out_indent = (fun count -> add (Output_indent count)) }

(* The older ways to set tags and output *)

type formatter_tag_functions = {
  mark_open_tag : tag -> string;
  mark_close_tag : tag -> string;
  print_open_tag : tag -> unit;
  print_close_tag : tag -> unit;
}

let pp_set_formatter_tag_functions formatter given =
  let on_names otherwise handle = function String_tag name -> handle name | _ -> otherwise in
  formatter._tagging <-
    { mark_open_stag = on_names "" given.mark_open_tag; mark_close_stag = on_names "" given.mark_close_tag;
      print_open_stag = on_names () given.print_open_tag; print_close_stag = on_names () given.print_close_tag }

let pp_get_formatter_tag_functions { _tagging = own; _ } () =
  let named handle name = handle (String_tag name) in
  { mark_open_tag = named own.mark_open_stag; mark_close_tag = named own.mark_close_stag;
    print_open_tag = named own.print_open_stag; print_close_tag = named own.print_close_stag }

let pp_set_all_formatter_output_functions formatter ~out ~flush ~newline ~spaces =
  let page = formatter._scan.page in
  page.output <-
    { page.output with out_string = out; out_flush = flush; out_newline = newline; out_spaces = spaces }

let pp_get_all_formatter_output_functions formatter () =
  let { out_string; out_flush; out_newline; out_spaces; _ } = pp_get_formatter_out_functions formatter () in
  (out_string, out_flush, out_newline, out_spaces)

(* On standard output *)

let open_box indent = pp_open_box std_formatter indent
let open_hbox () = pp_open_hbox std_formatter ()
let open_vbox indent = pp_open_vbox std_formatter indent
let open_hvbox indent = pp_open_hvbox std_formatter indent
let open_hovbox indent = pp_open_hovbox std_formatter indent
let close_box () = pp_close_box std_formatter ()
let print_as size text = pp_print_as std_formatter size text
let print_string text = pp_print_string std_formatter text
let print_bytes bytes = pp_print_bytes std_formatter bytes
let print_int number = pp_print_int std_formatter number
let print_float number = pp_print_float std_formatter number
let print_char char = pp_print_char std_formatter char
let print_bool truth = pp_print_bool std_formatter truth
let print_break spaces offset = pp_print_break std_formatter spaces offset
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tab () = pp_print_tab std_formatter ()
let print_tbreak spaces offset = pp_print_tbreak std_formatter spaces offset
let open_stag tag = pp_open_stag std_formatter tag
let close_stag () = pp_close_stag std_formatter ()
let open_tag name = pp_open_tag std_formatter name
let close_tag = close_stag
let set_tags wanted = pp_set_tags std_formatter wanted
let set_print_tags wanted = pp_set_print_tags std_formatter wanted
let set_mark_tags wanted = pp_set_mark_tags std_formatter wanted
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_formatter_stag_functions functions = pp_set_formatter_stag_functions std_formatter functions
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()
let set_margin margin = pp_set_margin std_formatter margin
let get_margin () = pp_get_margin std_formatter ()
let set_max_indent indent = pp_set_max_indent std_formatter indent
let get_max_indent () = pp_get_max_indent std_formatter ()
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let get_geometry () = pp_get_geometry std_formatter ()
let update_geometry change = pp_update_geometry std_formatter change
let set_max_boxes count = pp_set_max_boxes std_formatter count
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let set_ellipsis_text text = pp_set_ellipsis_text std_formatter text
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let set_formatter_out_channel channel = pp_set_formatter_out_channel std_formatter channel
let set_formatter_out_functions output = pp_set_formatter_out_functions std_formatter output
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let set_formatter_output_functions write flush = pp_set_formatter_output_functions std_formatter write flush
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let set_formatter_tag_functions functions = pp_set_formatter_tag_functions std_formatter functions
let get_formatter_tag_functions () = pp_get_formatter_tag_functions std_formatter ()
let set_all_formatter_output_functions ~out = pp_set_all_formatter_output_functions std_formatter ~out
let get_all_formatter_output_functions () = pp_get_all_formatter_output_functions std_formatter ()

let _added_after_4_13 = ()

let pp_print_array ?(pp_sep = pp_print_cut) print formatter items = _separated Array.iter pp_sep print formatter items

let pp_print_iter ?(pp_sep = pp_print_cut) iterate print formatter items =
  _separated iterate pp_sep print formatter items

let pp_print_nothing (_ : formatter) () = ()
let get_std_formatter () = std_formatter
let get_err_formatter () = err_formatter
let get_str_formatter () = str_formatter
let get_stdbuf () = stdbuf
let pp_print_substring_as ~pos ~len formatter size text = pp_print_as formatter size (String.sub text pos len)
let pp_print_substring ~pos ~len formatter text = pp_print_substring_as ~pos ~len formatter len text
let print_substring_as ~pos ~len size text = pp_print_substring_as ~pos ~len std_formatter size text
let print_substring ~pos ~len text = pp_print_substring ~pos ~len std_formatter text
