(* The second half of Oppen's prettyprinter, "print", which decides where lines break. Read pretty_scan.ml first.

   It is given each token with its size, and looks no further ahead. With a margin of 10, that file's example goes:

     token                    size      column   decision
     Begin (Inconsistent, 2)  infinite  0        it does not fit, so its blanks may break, to column 0 + 2
     String "let x ="         7         0
     Blank                    infinite  7        it does not fit in the 3 columns that are left: a new line
     String "12345"           5         2

   The two sizes are infinite, and not 13 and 6, because the line was full before scan came to the End.

   A block that fits in what is left of its line becomes [Flat]. Oppen has only consistent and inconsistent blocks;
   the other kinds, the limit on indentation and the tables are Format's. *)

type output = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

(* Which of a block's own blanks break the line. *)
type breaking =
  | Flat (* none *)
  | Vertical (* all, even if the block would fit *)
  | Consistent (* all *)
  | Inconsistent (* those whose size does not fit *)
  | Structural (* those, and those that would lessen the line's indentation *)

type token =
  | String of string
  | Begin of breaking * int (* with the offset of its later lines *)
  | End
  (* Each way is some spaces between two strings. Those of [broken] add to the new line's indentation. *)
  | Blank of { unbroken : string * int * string; broken : string * int * string }
  | Newline
  | Only_on_new_line (* a condition on the next token *)
  | Marker of (unit -> unit) (* an action that takes no room *)
  | Begin_table
  | End_table
  | Set_stop
  | Tab of { spaces : int; offset : int }

type block = { breaking : breaking; indentation : int (* the column of its later lines *) }

(* The page: where output goes, its shape, and the place that printing has reached. *)
type t = {
  mutable output : output;
  mutable margin : int;
  mutable max_indent : int; (* no line is indented further *)
  mutable min_room : int; (* the distance from [max_indent] to the margin, when that limit was last set *)
  mutable column : int;
  mutable line_indentation : int;
  mutable is_line_empty : bool;
  mutable blocks : block list; (* the innermost first *)
  mutable tables : int list list; (* the stops of each, from left to right *)
}

(* A size that fits on no line. It is one more than the widest margin that OCaml accepts. *)
let infinite = 1_000_000_010

let create output =
  { output; margin = 78; max_indent = 68; min_room = 10; column = 0; line_indentation = 0; is_line_empty = true;
    blocks = []; tables = [] }

let reset page =
  page.column <- 0;
  page.line_indentation <- 0;
  page.blocks <- [];
  page.tables <- []

(* As in OCaml, the line and its open blocks move with the margin, so each keeps the room that it had. *)
let move_margin page margin =
  let distance = min margin (infinite - 1) - page.margin in
  page.margin <- page.margin + distance;
  page.column <- page.column + distance;
  page.blocks <- List.map (fun block -> { block with indentation = block.indentation + distance }) page.blocks

let room page = page.margin - page.column
let is_at_indentation page = page.column = page.line_indentation

(* Writing *)

let write page text = page.output.out_string text 0 (Text.length text)

let put page text width =
  page.column <- page.column + width;
  write page text;
  page.is_line_empty <- false

let put_unless_empty page text = if Text.length text > 0 then put page text (Text.length text)

let stay_on_line page (before, spaces, after) =
  put_unless_empty page before;
  page.column <- page.column + spaces;
  page.output.out_spaces spaces;
  put_unless_empty page after

let start_line page indentation =
  page.output.out_newline ();
  page.is_line_empty <- true;
  page.column <- min indentation page.max_indent;
  page.line_indentation <- page.column;
  page.output.out_indent page.column

(* Stray commands can end even the outermost block. The line then ends, but its column is not reset. *)
let newline page =
  match page.blocks with block :: _ -> start_line page block.indentation | [] -> page.output.out_newline ()

let break_line page block (before, offset, after) =
  put_unless_empty page before;
  start_line page (block.indentation + offset);
  put_unless_empty page after

(* Deciding *)

let is_broken page block size (before, offset, _) =
  let overflows = size + Text.length before > room page in
  match block.breaking with
  | Flat -> false
  | Vertical | Consistent -> true
  | Inconsistent -> overflows
  | Structural -> (not page.is_line_empty) && (overflows || block.indentation + offset < page.line_indentation)

let can_move_left page =
  match page.blocks with block :: _ -> block.breaking <> Flat && block.indentation < page.column | [] -> true

(* A block that would begin past [max_indent] goes to a new line, if that helps. *)
let begin_block page breaking offset size =
  if page.column > page.max_indent && can_move_left page then newline page;
  let breaking = if breaking <> Vertical && size <= room page then Flat else breaking in
  page.blocks <- { breaking; indentation = page.column + offset } :: page.blocks

(* Goes to the next stop, or else to the first stop of a new line. *)
let tab page stops spaces offset =
  match List.find_opt (fun stop -> stop >= page.column) stops, stops with
  | Some stop, _ -> stay_on_line page ("", stop - page.column + spaces, "")
  | None, [] -> stay_on_line page ("", spaces, "")
  | None, first :: _ -> start_line page (first + offset)

(* A token that needs a block or a table does nothing outside one. *)
let print page token size =
  match token, page.blocks, page.tables with
  | String text, _, _ -> put page text size
  | Begin (breaking, offset), _, _ -> begin_block page breaking offset size
  | End, _ :: outer, _ -> page.blocks <- outer
  | Blank { unbroken; broken }, block :: _, _ ->
    if is_broken page block size broken then break_line page block broken else stay_on_line page unbroken
  | Newline, _, _ -> newline page
  | Marker act, _, _ -> act ()
  | Begin_table, _, tables -> page.tables <- [] :: tables
  | End_table, _, _ :: outer -> page.tables <- outer
  | Set_stop, _, stops :: outer -> page.tables <- List.merge Int.compare [ page.column ] stops :: outer
  | Tab { spaces; offset }, _, stops :: _ -> tab page stops spaces offset
  | _ -> ()
