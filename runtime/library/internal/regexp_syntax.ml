(* Reads Str's notation for regular expressions.

     "a[0-9]*\\|b"   becomes   Choice [ Sequence [ Char 'a'; Star (Set digits) ]; Sequence [ Char 'b' ] ] *)

open Stdlib

type boundary = Line_start | Line_end | Word_edge

type t =
  | Char of char
  | Set of Char_sets.t
  | Boundary of boundary
  | Sequence of t list
  | Choice of t list
  | Optional of t
  | Star of t
  | Plus of t
  | Group of int * t
  | Same_as of int (* what that group matched *)

let not_newline = Char_sets.complement (Char_sets.singleton '\n')

let add_cases ~folds add char =
  add char;
  if folds then (add (Char.lowercase char); add (Char.uppercase char))

let literal ~folds char = if folds then Set (Char_sets.collect (fun add -> add_cases ~folds add char)) else Char char
let of_literal ~folds text = Sequence (List.init (String.length text) (fun i -> literal ~folds text.[i]))

(* Gives the tree, and the highest group that it mentions. If it [folds], each letter stands for both its cases. *)
let parse ~folds text =
  let at = ref 0 and groups = ref 0 and recalled = ref 0 and size = String.length text in
  let take () = incr at; text.[!at - 1] in
  let skips char = !at < size && text.[!at] = char && (incr at; true) in
  let sees_escaped char = !at + 1 < size && text.[!at] = '\\' && text.[!at + 1] = char in
  let skips_escaped char = sees_escaped char && (at := !at + 2; true) in
  (* The first member may be `]`. *)
  let rec members add =
    if !at >= size then failwith "[ class not closed by ]";
    let low = take () in
    let high = if !at + 1 < size && text.[!at] = '-' && text.[!at + 1] <> ']' then (incr at; take ()) else low in
    for code = Char.code low to Char.code high do add_cases ~folds add (Char.unsafe_chr code) done;
    if not (skips ']') then members add
  in
  let rec choice earlier =
    let options = sequence [] :: earlier in
    if skips_escaped '|' then choice options else match options with [ only ] -> only | _ -> Choice (List.rev options)
  and sequence earlier =
    if !at < size && not (sees_escaped '|' || sees_escaped ')') then sequence (repeated (atom ()) :: earlier)
    else match earlier with [ only ] -> only | _ -> Sequence (List.rev earlier)
  and repeated tree =
    if skips '*' then repeated (Star tree)
    else if skips '+' then repeated (Plus tree)
    else if skips '?' then repeated (Optional tree)
    else tree
  and atom () =
    match take () with
    | '.' -> Set not_newline
    | '^' -> Boundary Line_start
    | '$' -> Boundary Line_end
    | '[' when skips '^' -> Set (Char_sets.complement (Char_sets.collect members))
    | '[' -> Set (Char_sets.collect members)
    | '\\' when !at < size -> escaped (take ())
    | char -> literal ~folds char
  and escaped = function
    | '(' ->
      let number = (incr groups; !groups) in
      let inner = choice [] in
      if skips_escaped ')' then Group (number, inner) else failwith "\\( group not closed by \\)"
    | '1' .. '9' as digit ->
      let number = Numerals.digit_value digit in
      recalled := max !recalled number;
      Same_as number
    | 'b' -> Boundary Word_edge
    | char -> literal ~folds char
  in
  let tree = choice [] in
  if !at < size then failwith "spurious \\) in regular expression" else (tree, max !groups !recalled)
