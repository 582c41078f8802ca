(* Compiles a regular expression to code for a backtracking machine (regexp_machine.ml).

     "\\(ab\\)*c"   becomes   2: Fork ({a}, 7)   3: Save 2   4: Literal "ab"   5: Save 3   6: Jump 2   7: Literal "c"

   Each choice carries the characters that its first branch can begin with, so most choices are made by looking at one
   character, and leave nothing to come back to. *)

open Stdlib
open Regexp_syntax

type instruction =
  | Literal of string
  | One_of of Char_sets.t
  | Span of Char_sets.t (* all that it can, where giving any back could not help *)
  | Span_before of Char_sets.t * Char_sets.t (* all that it can, then less, to stop before one of the second set *)
  | At of boundary
  | Fork of Char_sets.t * int (* goes on, and failing that goes to the target *)
  | Jump of int
  | Save of int (* the position, in a slot *)
  | Clear of int
  | Moved of int (* fails unless the position differs from the one in a slot *)
  | Again of int (* the text of a group *)
  | Accept
  | Fail

(* The first places in any code *)
let fail = 0
let accept = 1
let entry = 2

(* Group n has the slots 2n and 2n + 1, and group 0 is the whole match. Loops use the slots after those. *)
type program = {
  code : instruction array;
  groups : int;
  slots : int;
  starters : Char_sets.t;
  leading : Char_sets.t; (* where no match begins at one of these, none begins at the next if that is one too *)
}

let rec may_be_empty = function
  | Char _ | Set _ -> false
  | Boundary _ | Optional _ | Star _ | Same_as _ -> true
  | Sequence parts -> List.for_all may_be_empty parts
  | Choice options -> List.exists may_be_empty options
  | Plus inner | Group (_, inner) -> may_be_empty inner

(* The characters that a match of the tree can begin with, if it is not empty. *)
let rec starters = function
  | Char char -> Char_sets.singleton char
  | Set set -> set
  | Boundary _ | Sequence [] -> Char_sets.empty
  | Same_as _ -> Char_sets.full
  | Sequence (first :: rest) ->
    if may_be_empty first then Char_sets.union (starters first) (starters (Sequence rest)) else starters first
  | Choice options -> List.fold_left (fun set option -> Char_sets.union set (starters option)) Char_sets.empty options
  | Optional inner | Star inner | Plus inner | Group (_, inner) -> starters inner

(* The same for the tree and what follows it, which begins with one of [after]. *)
let starters_before after tree = if may_be_empty tree then Char_sets.union (starters tree) after else starters tree

let is_one_character = function Char _ | Set _ -> true | _ -> false

(* The set that the tree begins by repeating. *)
let rec leading = function
  | (Star one | Plus one) when is_one_character one -> starters one
  | Sequence (first :: _) | Group (_, first) -> leading first
  | _ -> Char_sets.empty

(* A sequence is compiled in pieces, with each run of plain characters as one. *)
type piece = Word of string | Part of t

let rec pieces_of = function
  | [] -> []
  | Char _ :: _ as parts ->
    let word = Buffer.create 8 in
    let rec after_word = function Char char :: rest -> Buffer.add_char word char; after_word rest | rest -> rest in
    let rest = after_word parts in
    Word (Buffer.contents word) :: pieces_of rest
  | part :: rest -> Part part :: pieces_of rest

let compile (tree, last_group) =
  let code = ref (Array.make 8 Accept) and here = ref entry and slots = ref (2 * (last_group + 1)) in
  !code.(fail) <- Fail;
  let emit instruction =
    if !here + 1 = Array.length !code then code := Array.append !code (Array.make !here Accept);
    !code.(!here) <- instruction;
    incr here
  in
  (* Leaves room for an instruction whose target is not known yet. *)
  let reserve () = emit Accept; !here - 1 in
  let rec write after = function
    | Char char -> emit (Literal (String.make 1 char))
    | Set set -> emit (One_of set)
    | Boundary boundary -> emit (At boundary)
    | Same_as group -> emit (Again group)
    | Group (number, inner) -> emit (Save (2 * number)); write after inner; emit (Save ((2 * number) + 1))
    | Sequence parts -> write_sequence after (pieces_of parts)
    | Choice [] -> ()
    | Choice [ last ] -> write after last
    | Choice options as tree when List.for_all is_one_character options -> emit (One_of (starters tree))
    | Choice (first :: others) ->
      let skip = fork after first (fun () -> write after first; reserve ()) in
      write after (Choice others);
      !code.(skip) <- Jump !here
    | Optional inner -> fork after inner (fun () -> write after inner)
    | Star one when is_one_character one ->
      let set = starters one in
      emit (if Char_sets.are_disjoint set after then Span set else Span_before (set, after))
    | Plus one when is_one_character one -> write after one; write after (Star one)
    | Star inner -> write_loop after inner ~is_optional:true
    | Plus inner -> write_loop after inner ~is_optional:false
  and fork : 'a. Char_sets.t -> t -> (unit -> 'a) -> 'a = fun after first write_first ->
    let place = reserve () in
    let result = write_first () in
    !code.(place) <- Fork (starters_before after first, !here);
    result
  (* A round that matches nothing fails, or the loop would never end. The first round of a `+` is let off. *)
  and write_loop after inner ~is_optional =
    let after = Char_sets.union (starters inner) after and slot = !slots and is_checked = may_be_empty inner in
    if is_checked then incr slots;
    if is_checked && not is_optional then emit (Clear slot);
    if not is_optional then emit (Jump (!here + if is_checked then 3 else 2));
    let top = !here in
    fork after inner (fun () ->
        if is_checked then emit (Save slot);
        write after inner;
        if is_checked then emit (Moved slot);
        emit (Jump top))
  and write_sequence after pieces =
    let add piece (after, later) =
      let first = match piece with Word word -> Char word.[0] | Part part -> part in
      (starters_before after first, (piece, after) :: later)
    in
    snd (List.fold_right add pieces (after, []))
    |> List.iter (function Word word, _ -> emit (Literal word) | Part part, after -> write after part)
  in
  write Char_sets.full tree;
  let recalls = Array.exists (function Again _ -> true | _ -> false) !code in
  { code = !code; groups = last_group + 1; slots = !slots; starters = starters_before Char_sets.full tree;
    leading = (if recalls then Char_sets.empty else leading tree) }
