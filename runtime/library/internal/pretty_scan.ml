(* The first half of the prettyprinter behind Format, after D. C. Oppen, "Prettyprinting" (TOPLAS 2(4), 1980).

   `printf "@[<hov 2>let x =@ 12345@]"` makes five tokens. Format's boxes are Oppen's blocks, and its break hints are
   his blanks:

     token    Begin   String "let x ="   Blank   String "12345"   End
     width    0       7                  1       5                0
     size     13      7                  6       5                0

   The width is what a token takes on an unbroken line. The size is what must fit for the line not to break there: for
   a Begin, the whole block; for a Blank, all up to the end of the block's next blank, or else of the block.

   Oppen's printer is two processes. "Scan", in this file, finds the sizes; "print", in pretty_print.ml, uses them to
   break lines. A size depends on later tokens, so tokens wait between the two in a queue, the stream. They need not
   wait long: once the stream is as wide as the rest of the line, its oldest token cannot fit whatever follows, and
   goes to print with an infinite size. So time is linear, and the stream holds about a line.

   A position is the total width of all the tokens before it, which makes a size the difference of two positions.

   Programs can see when each byte is written, so the moments at which the stream advances are those of OCaml's Format.
   tests/programs/format_random.ml holds them, and the rules below that are marked "as in OCaml". *)

open Pretty_print

(* A token in the stream. While its size is unknown, [size] is minus the position where it starts; adding the position
   where its extent ends then gives the size. Positions start at 1, so that the sign tells the two apart. *)
type entry = Nothing | Entry of { token : token; width : int; mutable size : int; mutable next : entry }

(* A block that has not ended: its Begin, and the blank before it in the block around it. Both lack their sizes. *)
type open_block = { opening : entry; outer_blank : entry }

type t = {
  page : Pretty_print.t;
  mutable left : entry; (* the stream's oldest token *)
  mutable right : entry; (* its newest, unless it is empty *)
  mutable left_total : int; (* the position of the stream's left end *)
  mutable right_total : int;
  mutable last_blank : entry; (* of the innermost open block *)
  mutable open_blocks : open_block list; (* the innermost first *)
}

(* The stream *)

let append scan token ~width ~size =
  let entry = Entry { token; width; size; next = Nothing } in
  (match scan.left, scan.right with Entry _, Entry newest -> newest.next <- entry | _ -> scan.left <- entry);
  scan.right <- entry;
  scan.right_total <- scan.right_total + width;
  entry

let append_unsized scan token ~width = append scan token ~width ~size:(-scan.right_total)

(* The link is cut, or an open block would keep all that was printed since its Begin. *)
let remove_oldest scan =
  match scan.left with
  | Entry oldest -> scan.left <- oldest.next; oldest.next <- Nothing
  | Nothing -> ()

(* As in OCaml, a skipped token is taken back although it was never printed, which leaves the line more room. *)
let skip_oldest scan =
  match scan.left with
  | Entry { width; size; _ } ->
    remove_oldest scan;
    scan.left_total <- scan.left_total - width;
    scan.page.column <- scan.page.column - size
  | Nothing -> ()

(* Hands tokens to print, until one has to wait for its size. *)
let rec advance scan =
  match scan.left with
  | Entry { token; width; size; _ } when size >= 0 || scan.right_total - scan.left_total >= room scan.page ->
    remove_oldest scan;
    (match token with
     | Only_on_new_line -> if not (is_at_indentation scan.page) then skip_oldest scan
     | _ -> print scan.page token (if size >= 0 then size else infinite));
    scan.left_total <- scan.left_total + width;
    advance scan
  | _ -> ()

(* Sizes *)

let ends_here scan = function Entry entry -> entry.size <- entry.size + scan.right_total | Nothing -> ()

(* If the newest token without a size lies to the left of the stream, it is too late for it and for all before it. *)
let forget_printed scan =
  let newest = match scan.last_blank, scan.open_blocks with Nothing, block :: _ -> block.opening | blank, _ -> blank in
  match newest with
  | Entry { width; size; _ } when width - size < scan.left_total -> scan.last_blank <- Nothing; scan.open_blocks <- []
  | _ -> ()

let end_last_blank scan = forget_printed scan; ends_here scan scan.last_blank

(* Adding tokens. Of these, only [add_string] advances the stream. *)

let add scan token = ignore (append scan token ~width:0 ~size:0)

let add_string scan text width =
  ignore (append scan (String text) ~width ~size:width);
  advance scan

let add_blank scan token width =
  let blank = append_unsized scan token ~width in
  end_last_blank scan;
  scan.last_blank <- blank

let begin_block scan breaking offset =
  let opening = append_unsized scan (Begin (breaking, offset)) ~width:0 in
  scan.open_blocks <- { opening; outer_blank = scan.last_blank } :: scan.open_blocks;
  scan.last_blank <- Nothing

let end_block scan =
  add scan End;
  end_last_blank scan;
  scan.last_blank <- Nothing;
  forget_printed scan;
  match scan.open_blocks with
  | { opening; outer_blank } :: outer ->
    ends_here scan opening;
    scan.last_blank <- outer_blank;
    scan.open_blocks <- outer
  | [] -> ()

(* Beginning and ending *)

let clear scan =
  scan.left <- Nothing;
  scan.left_total <- 1;
  scan.right_total <- 1;
  scan.last_blank <- Nothing;
  scan.open_blocks <- []

(* Drops what waits, and begins a document. One block lies around it, for the blanks that are in no other. *)
let reset scan =
  clear scan;
  Pretty_print.reset scan.page;
  begin_block scan Inconsistent 0

let create output =
  let scan =
    { page = Pretty_print.create output; left = Nothing; right = Nothing; left_total = 1; right_total = 1;
      last_blank = Nothing; open_blocks = [] }
  in
  begin_block scan Inconsistent 0;
  scan

(* Prints all that waits, as if an endless string came next. Only [reset] may follow. *)
let flush scan =
  scan.right_total <- infinite;
  advance scan

(* Drops what waits, but for the tokens that keep blocks and tables balanced. *)
let drop_text scan =
  let rec scan_again = function
    | Nothing -> ()
    | Entry { token; next; _ } ->
      (match token with
       | Begin (breaking, offset) -> begin_block scan breaking offset
       | End -> end_block scan
       | Begin_table | End_table -> add scan token
       | _ -> ());
      scan_again next
  in
  let waiting = scan.left in
  clear scan;
  scan_again waiting
