(** Regular expressions, in OCaml's notation. Matching backtracks, but needs no deep stack however long the text is. *)

type regexp = { _program : Regexp_code.program }

let _compiled tree_and_groups = { _program = Regexp_code.compile tree_and_groups }
let regexp text = _compiled (Regexp_syntax.parse ~folds:false text)
let regexp_case_fold text = _compiled (Regexp_syntax.parse ~folds:true text)
let regexp_string text = _compiled (Regexp_syntax.of_literal ~folds:false text, 0)
let regexp_string_case_fold text = _compiled (Regexp_syntax.of_literal ~folds:true text, 0)

let quote text =
  let quoted = Buffer.create (String.length text) in
  let add char = if String.contains "$^\\.*+?[]" char then Buffer.add_char quoted '\\'; Buffer.add_char quoted char in
  String.iter add text;
  Buffer.contents quoted

let _between text first stop = String.sub text first (stop - first)
let string_before text stop = _between text 0 stop
let string_after text first = _between text first (String.length text)
let first_chars = string_before
let last_chars text count = string_after text (String.length text - count)

(* Matching *)

(* The start and the end of each group of the last match. It is empty after a search that failed. *)
let _groups : int array ref = ref [||]

let _attempt name mode { _program = program } text start =
  if start < 0 || start > String.length text then invalid_arg name;
  let slots = Regexp_machine.find program mode text start and count = 2 * program.groups in
  _groups := if Array.length slots > count then Array.sub slots 0 count else slots;
  Array.length slots > 0

let _finds pattern text start = _attempt "Str.search_forward" Forward pattern text start
let string_match pattern text start = _attempt "Str.string_match" Here pattern text start
let string_partial_match pattern text start = _attempt "Str.string_partial_match" Partial pattern text start
let search_forward pattern text start = if _finds pattern text start then !_groups.(0) else raise Not_found

let search_backward pattern text start =
  if _attempt "Str.search_backward" Backward pattern text start then !_groups.(0) else raise Not_found

(* The last match *)

let _has_group number = number >= 0 && number < Array.length !_groups / 2
let _is_matched number = !_groups.(2 * number) >= 0 && !_groups.((2 * number) + 1) >= 0

let _edge name number side =
  if not (_has_group number) then invalid_arg name
  else if _is_matched number then !_groups.((2 * number) + side)
  else raise Not_found

let group_beginning number = _edge "Str.group_beginning" number 0
let group_end number = _edge "Str.group_end" number 1

let matched_group number text =
  let first = _edge "Str.matched_group" number 0 in
  _between text first (group_end number)

let match_beginning () = group_beginning 0
let match_end () = group_end 0
let matched_string text = matched_group 0 text

(* Replacing *)

let replace_matched template text =
  let size = String.length template and result = Buffer.create 16 in
  let rec from i =
    if i < size && template.[i] <> '\\' then (Buffer.add_char result template.[i]; from (i + 1))
    else if i + 1 = size then failwith "Str.replace: illegal backslash sequence"
    else if i < size then begin
      (match template.[i + 1] with
       | '\\' -> Buffer.add_char result '\\'
       | '0' .. '9' as digit ->
         let number = Numerals.digit_value digit in
         if not (_has_group number && _is_matched number) then failwith "Str.replace: reference to unmatched group";
         Buffer.add_string result (matched_group number text)
       | _ -> Buffer.add_substring result template i 2);
      from (i + 2)
    end
  in
  if String.contains template '\\' then (from 0; Buffer.contents result) else template

(* [replacement] may itself match something, so the edges of a match are read before it is called. *)
let global_substitute pattern replacement text =
  let size = String.length text and result = Buffer.create (String.length text) in
  let rec from copied start =
    if start <= size && _finds pattern text start then begin
      let first = match_beginning () and stop = match_end () in
      Buffer.add_substring result text copied (first - copied);
      Buffer.add_string result (replacement text);
      from stop (if stop = first then stop + 1 else stop)
    end
    else Buffer.add_substring result text copied (size - copied)
  in
  from 0 0;
  Buffer.contents result

let substitute_first pattern replacement text =
  if _finds pattern text 0 then
    let before = string_before text (match_beginning ()) and after = string_after text (match_end ()) in
    String.concat "" [ before; replacement text; after ]
  else text

let global_replace pattern template text = global_substitute pattern (replace_matched template) text
let replace_first pattern template text = substitute_first pattern (replace_matched template) text

(* Splitting. A [limit] of 0 is never reached. *)

(* An empty match at [start] itself delimits nothing. *)
let _finds_delimiter pattern text start =
  _finds pattern text start && (match_end () > start || (start < String.length text && _finds pattern text (start + 1)))

(* The fields from [start]. No field begins at [beyond] or later. *)
let _fields pattern text ~beyond start limit =
  let rec from start limit fields =
    if start >= beyond then fields
    else if limit <> 1 && _finds_delimiter pattern text start then
      from (match_end ()) (limit - 1) (_between text start (match_beginning ()) :: fields)
    else string_after text start :: fields
  in
  List.rev (from start limit [])

let bounded_split pattern text limit =
  _fields pattern text ~beyond:(String.length text) (if string_match pattern text 0 then match_end () else 0) limit

let bounded_split_delim pattern text limit =
  if text = "" then [] else _fields pattern text ~beyond:(String.length text + 1) 0 limit

let split pattern text = bounded_split pattern text 0
let split_delim pattern text = bounded_split_delim pattern text 0

type split_result = Text of string | Delim of string

let bounded_full_split pattern text limit =
  let rec from start limit parts =
    if start >= String.length text then parts
    else if limit <> 1 && _finds_delimiter pattern text start then
      let first = match_beginning () and stop = match_end () in
      let parts = if first = start then parts else Text (_between text start first) :: parts in
      from stop (limit - 1) (Delim (_between text first stop) :: parts)
    else Text (string_after text start) :: parts
  in
  List.rev (from 0 limit [])

let full_split pattern text = bounded_full_split pattern text 0
