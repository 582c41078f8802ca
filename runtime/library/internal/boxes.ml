(* The layout engine below Format (Oppen, "Prettyprinting").

   Tokens wait in a queue. A box or a break is printed once the size of what it governs is known, or once more is
   waiting than fits on the line. *)

type kind = Horizontal | Vertical | All_or_none | Packing | Structural | Fitting

(* Text before, a number of columns, and text after. *)
type gap = string * int * string

type token =
  | Text of string
  | Break of { fits : gap; breaks : gap }
  | Open of int * kind
  | Close
  | Newline
  | If_newline
  | Open_tabs
  | Close_tabs
  | Set_tab
  | Tab of int * int
  | Mark of (unit -> string)

(* While [size] is unknown, it is minus the total that had been queued before the token. *)
type entry = { token : token; length : int; mutable size : int; process : int }

type output = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type t = {
  mutable output : output;
  mutable is_shared : bool; (* whether a copy in another Eden process prints to the same place *)
  queue : entry Queue.t;
  mutable unsized : (int * entry) list; (* each with the total queued up to its end *)
  mutable boxes : (kind * int) list; (* those being printed, with the room that a new line has in each *)
  mutable tabs : int list ref list;
  mutable margin : int;
  mutable max_indent : int;
  mutable least_room : int;
  mutable room : int;
  mutable indent : int;
  mutable at_line_start : bool;
  mutable printed : int;
  mutable queued : int;
  mutable depth : int;
  mutable max_boxes : int;
  mutable ellipsis : string;
}

let unbounded = 1_000_000_010
let column state = state.margin - state.room
let write state text = state.output.out_string text 0 (Text.length text)

let put state size text =
  state.room <- state.room - size;
  write state text;
  state.at_line_start <- false

let put_any state text = if text <> "" then put state (Text.length text) text

let new_line state (before, offset, after) width =
  put_any state before;
  state.output.out_newline ();
  state.at_line_start <- true;
  state.indent <- min state.max_indent (state.margin - width + offset);
  state.room <- state.margin - state.indent;
  state.output.out_indent state.indent;
  put_any state after

let same_line state (before, spaces, after) =
  put_any state before;
  state.room <- state.room - spaces;
  state.output.out_spaces spaces;
  put_any state after

let must_break state size (before, offset, _) (kind, width) =
  let overflows = size + Text.length before > state.room in
  match kind with
  | Horizontal | Fitting -> false
  | Vertical | All_or_none -> true
  | Packing -> overflows
  | Structural -> (not state.at_line_start) && (overflows || state.indent > state.margin - width + offset)

let start_box state size offset kind =
  if column state > state.max_indent then begin
    match state.boxes with
    | [] -> state.output.out_newline ()
    | (outer, width) :: _ ->
      if width > state.room && outer <> Fitting && outer <> Horizontal then new_line state ("", 0, "") width
  end;
  state.boxes <- ((if kind = Vertical || size > state.room then kind else Fitting), state.room - offset) :: state.boxes

let move_to_tab state stops spaces offset =
  let here = column state in
  let stop =
    match List.find_opt (fun stop -> stop >= here) stops, stops with
    | Some stop, _ | None, stop :: _ -> stop
    | None, [] -> here
  in
  if stop >= here then same_line state ("", stop - here + spaces, "")
  else new_line state ("", stop + offset, "") state.margin

let print state size token =
  match token, state.boxes, state.tabs with
  | Text text, _, _ -> put state size text
  | Open (offset, kind), _, _ -> start_box state size offset kind
  | Close, _ :: outer, _ -> state.boxes <- outer
  | Break { fits; breaks }, box :: _, _ ->
    if must_break state size breaks box then new_line state breaks (snd box) else same_line state fits
  | Newline, (_, width) :: _, _ -> new_line state ("", 0, "") width
  | Newline, [], _ -> state.output.out_newline ()
  | If_newline, _, _ when state.indent <> column state && not (Queue.is_empty state.queue) ->
    let skipped = Queue.take state.queue in
    state.printed <- state.printed - skipped.length;
    state.room <- state.room + skipped.size
  | Open_tabs, _, outer -> state.tabs <- ref [] :: outer
  | Close_tabs, _, _ :: outer -> state.tabs <- outer
  | Set_tab, _, stops :: _ -> stops := List.merge compare [ column state ] !stops
  | Tab (spaces, offset), _, stops :: _ -> move_to_tab state !stops spaces offset
  | Mark marker, _, _ -> write state (marker ())
  | _ -> ()

(* Whether another process, from which it was copied, will print it. *)
let is_anothers state { token; process; _ } =
  state.is_shared && process <> !Ending.process
  && match token with Open _ | Close | Open_tabs | Close_tabs | Set_tab -> false | _ -> true

let rec advance state =
  match Queue.peek_opt state.queue with
  | Some { token; length; size; _ } when size >= 0 || state.queued - state.printed >= state.room ->
    if not (is_anothers state (Queue.take state.queue)) then print state (if size >= 0 then size else unbounded) token;
    state.printed <- state.printed + length;
    advance state
  | _ -> ()

let new_entry token length size = { token; length; size; process = !Ending.process }

let enqueue state entry =
  state.queued <- state.queued + entry.length;
  Queue.add entry state.queue

let is_shown state = state.depth < state.max_boxes
let add_now state length token = enqueue state (new_entry token length length); advance state
let add state length token = if is_shown state then add_now state length token
let add_later state token = enqueue state (new_entry token 0 0)

(* What the newest unsized token governs ends here, if it is of the sort that [box] says. *)
let settle state ~box =
  match state.unsized with
  | (total, _) :: _ when total < state.printed -> state.unsized <- []
  | (_, entry) :: older when box = (match entry.token with Open _ -> true | _ -> false) ->
    entry.size <- entry.size + state.queued;
    state.unsized <- older
  | _ -> ()

let add_unsized state length token =
  let entry = new_entry token length (-state.queued) in
  enqueue state entry;
  (match token with Open _ -> () | _ -> settle state ~box:false);
  state.unsized <- (state.queued, entry) :: state.unsized

let add_break state length token = if is_shown state then add_unsized state length token

let open_box state offset kind =
  state.depth <- state.depth + 1;
  if is_shown state then add_unsized state 0 (Open (offset, kind))
  else if state.depth = state.max_boxes then add_now state (Text.length state.ellipsis) (Text state.ellipsis)

let close_box state =
  if state.depth > 1 then begin
    if is_shown state then (add_later state Close; settle state ~box:false; settle state ~box:true);
    state.depth <- state.depth - 1
  end

let restart state =
  Queue.clear state.queue;
  state.printed <- 1;
  state.queued <- 1;
  state.unsized <- [];
  state.boxes <- [];
  state.tabs <- [];
  state.indent <- 0;
  state.depth <- 0;
  state.room <- state.margin;
  open_box state 0 Packing

let drain state =
  while state.depth > 1 do close_box state done;
  state.queued <- unbounded;
  advance state

let create output =
  let state =
    { output; queue = Queue.create (); unsized = []; boxes = []; tabs = []; margin = 78; max_indent = 68;
      least_room = 10; room = 78; indent = 0; at_line_start = true; printed = 1; queued = 1; depth = 0;
      max_boxes = max_int; ellipsis = "."; is_shared = false }
  in
  restart state;
  state

let set_max_indent state indent =
  if indent > 1 && indent < state.margin then begin
    state.least_room <- state.margin - indent;
    state.max_indent <- indent;
    restart state
  end

let set_margin state margin =
  if margin >= 1 then begin
    let margin = min margin (unbounded - 1) in
    state.margin <- margin;
    set_max_indent state
      (if state.max_indent <= margin then state.max_indent else max (margin - state.least_room) (margin / 2))
  end
