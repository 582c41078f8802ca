(* Runs the code of a regular expression (regexp_code.ml) on a text.

   What it may have to come back to is on a stack in the heap, so a long text needs no deep recursion. A frame is three
   numbers, and the first tells its kind:

     a Fork's target, the position, the position      another branch
     the place after a Span_before, low, high         the positions from high down to low, which are yet to be tried
     -1 - slot, its old value, unused                 an assignment to undo *)

open Stdlib
open Regexp_code

type stack = { mutable frames : int array }

let grow stack = stack.frames <- Array.append stack.frames (Array.make (12 + Array.length stack.frames) 0)

let push stack depth kind low high =
  if depth = Array.length stack.frames then grow stack;
  Array.unsafe_set stack.frames depth kind;
  Array.unsafe_set stack.frames (depth + 1) low;
  Array.unsafe_set stack.frames (depth + 2) high;
  depth + 3

(* With nothing to come back to, there is no need to undo it. *)
let assign stack depth (slots : int array) slot value =
  let old = Array.unsafe_get slots slot in
  Array.unsafe_set slots slot value;
  if depth = 0 then 0 else push stack depth (-1 - slot) old 0

let is_in_word text i =
  i >= 0 && i < String.length text
  && match text.[i] with
  | 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '\192' .. '\214' | '\216' .. '\246' | '\248' .. '\255' -> true
  | _ -> false

let is_at (boundary : Regexp_syntax.boundary) text i =
  match boundary with
  | Line_start -> i = 0 || text.[i - 1] = '\n'
  | Line_end -> i = String.length text || text.[i] = '\n'
  | Word_edge -> is_in_word text (i - 1) <> is_in_word text i

let has set text i = Char_sets.mem set (String.unsafe_get text i)

(* Where the characters of [set] that begin at [i] end. *)
let rec span set text size i = if i < size && has set text i then span set text size (i + 1) else i

(* The nearest position from [i] towards [limit] that has a character of [set], or else [limit]. *)
let rec seek set text i ~step ~limit = if i = limit || has set text i then i else seek set text (i + step) ~step ~limit

let rec seek_char char text size i =
  if i = size || String.unsafe_get text i = char then i else seek_char char text size (i + 1)

(* Where [text] from [i] stops being the same as [model] from [first] to [stop]. *)
let rec agree model first stop text size i =
  if first < stop && i < size && String.unsafe_get model first = String.unsafe_get text i
  then agree model (first + 1) stop text size (i + 1)
  else i

(* [Partial] is like [Here], but running out of text counts as a match. *)
type mode = Here | Partial | Forward | Backward

(* Gives the slots of the first match, or an empty array. It is one loop, in which to fail is to go to [fail]. *)
let find { code; slots; starters; leading; _ } mode text start =
  let size = String.length text and slots = Array.make slots (-1) and stack = { frames = [||] } in
  let cut_short = if mode = Partial then size else -1 in
  let mismatch i = if i = cut_short then accept else fail in
  let rec run pc i depth =
    match Array.unsafe_get code pc with
    | Literal word ->
      let stop = agree word 0 (String.length word) text size i in
      run (if stop - i = String.length word then pc + 1 else mismatch stop) stop depth
    | One_of set -> if i < size && has set text i then run (pc + 1) (i + 1) depth else run (mismatch i) i depth
    | Span set -> let stop = span set text size i in run (if stop = cut_short then accept else pc + 1) stop depth
    | Span_before (set, _) ->
      let stop = span set text size i in
      let depth = if stop > i then push stack depth (pc + 1) i (stop - 1) else depth in
      run (if stop = cut_short then accept else pc + 1) stop depth
    | At Word_edge when size = 0 -> run (mismatch i) i depth
    | At boundary -> run (if is_at boundary text i then pc + 1 else fail) i depth
    | Fork (starters, other) ->
      if i < size && not (has starters text i) then run other i depth else run (pc + 1) i (push stack depth other i i)
    | Jump target -> run target i depth
    | Save slot -> run (pc + 1) i (assign stack depth slots slot i)
    | Clear slot -> run (pc + 1) i (assign stack depth slots slot (-1))
    | Moved slot -> run (if slots.(slot) <> i then pc + 1 else fail) i depth
    | Again group ->
      let first = slots.(2 * group) and last = slots.((2 * group) + 1) in
      if first < 0 || last < 0 || (last - first > size - i && mode <> Partial) then run fail i depth
      else
        let stop = agree text first last text size i in
        run (if stop - i >= last - first then pc + 1 else mismatch stop) stop depth
    | Accept -> slots.(1) <- i; slots
    | Fail when depth > 0 ->
      let frame = depth - 3 in
      let pc = Array.unsafe_get stack.frames frame and low = Array.unsafe_get stack.frames (frame + 1) in
      let high = Array.unsafe_get stack.frames (frame + 2) in
      if pc < 0 then (Array.unsafe_set slots (-1 - pc) low; run fail i frame)
      else if high = low then run pc low frame
      else
        let after = match code.(pc - 1) with Span_before (_, after) -> after | _ -> Char_sets.full in
        let i = seek after text high ~step:(-1) ~limit:low in
        Array.unsafe_set stack.frames (frame + 2) (i - 1);
        run pc i (if i > low then depth else frame)
    | Fail ->
      let tried = slots.(0) in
      let next =
        match mode with
        | Forward when tried < size -> (
            match code.(entry) with
            | Literal word -> seek_char word.[0] text size (tried + 1)
            | _ -> seek starters text (max (tried + 1) (span leading text size tried)) ~step:1 ~limit:size)
        | Backward when tried > 0 -> seek starters text (tried - 1) ~step:(-1) ~limit:0
        | _ -> -1
      in
      for slot = 2 to Array.length slots - 1 do Array.unsafe_set slots slot (-1) done;
      slots.(0) <- next;
      if next < 0 then [||] else run entry next 0
  in
  slots.(0) <- start;
  run entry start 0
