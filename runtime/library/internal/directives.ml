(* Reads the `@` directives in the literal parts of a format, for Format. *)

open Text

type t =
  | Print of int * string (* with the width that it counts for *)
  | Open_box of string
  | Close_box
  | Open_tag of string
  | Close_tag
  | Break of int * int
  | Newline
  | Flush
  | End_line

let up_to wanted text first = skip (fun char -> char <> wanted) text first
let opens_at text i = i < length text && get text i = '<'

(* The integers in a `<...>` at [i], and where it ends. *)
let numbers_at text i =
  let stop = up_to '>' text i in
  if not (opens_at text i) || stop = length text then ([], i)
  else
    let words = List.filter (( <> ) "") (String.split_on_char ' ' (sub text (i + 1) (stop - i - 1))) in
    let numbers = List.filter_map Numerals.int_of_string_opt words in
    if List.compare_lengths words numbers = 0 then (numbers, stop + 1) else ([], i)

(* The text up to the next `>`, which may take in conversions; then the rest of that literal, and the later pieces. *)
let rec description (pieces : _ Formats.piece list) =
  match pieces with
  | Literal text :: later when up_to '>' text 0 < length text ->
    let stop = up_to '>' text 0 in
    Some (sub text 0 stop, Formats.Literal (from text (stop + 1)) :: later)
  | (Literal text | Text text) :: later -> Option.map (fun (rest, later) -> (text ^ rest, later)) (description later)
  | _ -> None

(* [act] is given the functions of `%a` and `%t`. *)
let interpret obey act pieces =
  let width = ref None in
  let print text =
    obey (Print (Option.value !width ~default:(length text), text));
    width := None
  in
  let rec next : _ Formats.piece list -> unit = function
    | [] -> ()
    | Literal text :: later -> literal text 0 later
    | Text text :: later -> print text; next later
    | Flush :: later -> obey Flush; next later
    | Action action :: later -> width := None; act action; next later
  and literal text first later =
    let at = up_to '@' text first in
    if at > first then print (if at - first = length text then text else sub text first (at - first));
    if at + 1 < length text then directive text (at + 2) later
    else (if at < length text then print "@"; next later)
  and directive text i later =
    let simple command = width := None; obey command; literal text i later in
    let described make =
      match if opens_at text i then description (Literal (from text (i + 1)) :: later) else None with
      | Some (words, later) -> obey (make words); next later
      | None -> simple (make "")
    in
    match get text (i - 1), numbers_at text i, numbers_at text (i - 1) with
    | '[', _, _ -> described (fun words -> Open_box words)
    | '{', _, _ -> described (fun name -> Open_tag name)
    | ']', _, _ -> simple Close_box
    | '}', _, _ -> simple Close_tag
    | ',', _, _ -> simple (Break (0, 0))
    | ';', ([ spaces ], stop), _ -> obey (Break (spaces, 0)); literal text stop later
    | ';', ([ spaces; offset ], stop), _ -> obey (Break (spaces, offset)); literal text stop later
    | (' ' | ';'), _, _ -> simple (Break (1, 0))
    | '\n', _, _ -> simple Newline
    | '?', _, _ -> simple Flush
    | '.', _, _ -> simple End_line
    | '<', _, ([ size ], stop) -> width := Some size; literal text stop later
    | (('@' | '%') as char), _, _ -> print (make 1 char); literal text i later
    | char, _, _ -> print "@"; print (make 1 char); literal text i later
  in
  next pieces
