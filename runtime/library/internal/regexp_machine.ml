(* Runs the code of a regular expression (regexp_code.ml) on a text.

   What it may have to come back to is on a stack in the heap, so a long text needs no deep recursion. A frame is three
   numbers, and the first tells its kind:

     a Fork's target, the position, the position      another branch
     the place after a Span_before, low, high         the positions from high down to low, which are yet to be tried
     -1 - slot, its old value, unused                 an assignment to undo *)

open Stdlib
open Regexp_code

type t = {
  code : instruction array;
  text : string;
  is_partial : bool; (* whether running out of text counts as a match *)
  slots : int array;
  mutable stack : int array;
}

let create (program : program) text ~is_partial =
  { code = program.code; text; is_partial; slots = Array.make program.slots (-1); stack = [||] }

let grow machine =
  let larger = Array.make (max 12 (2 * Array.length machine.stack)) 0 in
  Array.blit machine.stack 0 larger 0 (Array.length machine.stack);
  machine.stack <- larger

let push machine depth kind low high =
  if depth = Array.length machine.stack then grow machine;
  Array.unsafe_set machine.stack depth kind;
  Array.unsafe_set machine.stack (depth + 1) low;
  Array.unsafe_set machine.stack (depth + 2) high;
  depth + 3

let assign machine depth slot value =
  let old = machine.slots.(slot) in
  machine.slots.(slot) <- value;
  push machine depth (-1 - slot) old 0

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

(* Where the characters of [set] that begin at [i] end. *)
let rec span set text i =
  if i < String.length text && Char_sets.mem set (String.unsafe_get text i) then span set text (i + 1) else i

(* Where [text] from [i] stops being the same as [model] from [first] to [stop]. *)
let rec agree model first stop text i =
  if first < stop && i < String.length text && String.unsafe_get model first = String.unsafe_get text i
  then agree model (first + 1) stop text (i + 1)
  else i

(* Whether there is a match that begins at [start]. If there is none, the slots of the groups are as they were. *)
let matches machine start =
  let { code; text; slots; _ } = machine in
  let size = String.length text in
  let is_cut_short i = i = size && machine.is_partial in
  let rec run pc i depth =
    match Array.unsafe_get code pc with
    | Literal word ->
      let stop = agree word 0 (String.length word) text i in
      if stop - i = String.length word then run (pc + 1) stop depth else mismatch stop depth
    | One_of set ->
      if i < size && Char_sets.mem set (String.unsafe_get text i) then run (pc + 1) (i + 1) depth else mismatch i depth
    | Span set -> let stop = span set text i in if is_cut_short stop then accept stop else run (pc + 1) stop depth
    | Span_before (set, _) ->
      let stop = span set text i in
      if is_cut_short stop then accept stop
      else run (pc + 1) stop (if stop > i then push machine depth (pc + 1) i (stop - 1) else depth)
    | At boundary when is_at boundary text i -> run (pc + 1) i depth
    | At Word_edge when size = 0 -> mismatch i depth
    | At _ -> backtrack depth
    | Fork (starters, other) ->
      if i < size && not (Char_sets.mem starters (String.unsafe_get text i)) then run other i depth
      else run (pc + 1) i (push machine depth other i i)
    | Jump target -> run target i depth
    | Save slot -> run (pc + 1) i (assign machine depth slot i)
    | Clear slot -> run (pc + 1) i (assign machine depth slot (-1))
    | Moved slot -> if slots.(slot) <> i then run (pc + 1) i depth else backtrack depth
    | Again group ->
      let first = slots.(2 * group) and last = slots.((2 * group) + 1) in
      if first < 0 || last < 0 then backtrack depth
      else
        let stop = agree text first last text i in
        if stop - i >= last - first then run (pc + 1) stop depth else mismatch stop depth
    | Accept -> accept i
  and mismatch i depth = if is_cut_short i then accept i else backtrack depth
  and accept i = slots.(0) <- start; slots.(1) <- i; true
  and backtrack depth =
    depth > 0
    &&
    let stack = machine.stack and frame = depth - 3 in
    let pc = Array.unsafe_get stack frame and low = Array.unsafe_get stack (frame + 1) in
    let high = Array.unsafe_get stack (frame + 2) in
    if pc < 0 then (slots.(-1 - pc) <- low; backtrack frame)
    else if high = low then run pc low frame
    else
      let after = match code.(pc - 1) with Span_before (_, after) -> after | _ -> Char_sets.full in
      let rec shorter i = if i > low && not (Char_sets.mem after (String.unsafe_get text i)) then shorter (i - 1) else i in
      let i = shorter high in
      run pc i (if i > low then push machine frame pc low (i - 1) else frame)
  in
  run 0 start 0

(* Tries each start from [i], by steps of [step], but not those where the first character rules a match out. *)
let rec search machine starters i step =
  let size = String.length machine.text in
  i >= 0 && i <= size
  && (((i = size || Char_sets.mem starters (String.unsafe_get machine.text i)) && matches machine i)
      || search machine starters (i + step) step)
