(** A ready-made lexer for a language whose tokens and comments are much like OCaml's. *)

type token = Kwd of string | Ident of string | Int of int | Float of float | String of string | Char of char

let _is_letter = function 'A' .. 'Z' | 'a' .. 'z' | '_' | '\192' .. '\255' -> true | _ -> false
let _is_in_word char = _is_letter char || Text.is_digit char || char = '\''
let _is_symbol char = String.contains "!#$%&*+-/:<=>?@\\^|~" char
let _sees holds input = match Stream.peek input with Some char -> holds char | None -> false
let _skips wanted input = _sees (Char.equal wanted) input && (Stream.junk input; true)
let _malformed () = raise (Stream.Error "")

(* These two move characters from [input] to [text]. *)
let _keeps holds input text = _sees holds input && (Buffer.add_char text (Stream.next input); true)
let _keep_while holds input text = while _keeps holds input text do () done

let _number input text =
  let digits () = _keep_while Text.is_digit input text in
  digits ();
  let has_point = _keeps (Char.equal '.') input text in
  digits ();
  let has_exponent = _keeps (String.contains "eE") input text in
  if has_exponent then (ignore (_keeps (String.contains "+-") input text); digits ());
  let written = Buffer.contents text in
  if has_point || has_exponent then Float (float_of_string written) else Int (int_of_string written)

(* The character that [first] begins, between quotes. *)
let _unescaped first input =
  let digit () = if _sees Text.is_digit input then Numerals.digit_value (Stream.next input) else _malformed () in
  if first <> '\\' then first
  else if _sees Text.is_digit input then
    let hundreds = digit () in
    let tens = digit () in
    Char.chr ((100 * hundreds) + (10 * tens) + digit ())
  else
    match Stream.next input with
    | 'n' -> '\n'
    | 'r' -> '\r'
    | 't' -> '\t'
    | char -> char
    | exception Stream.Failure -> _malformed ()

let _char input =
  let char = match Stream.next input with first -> _unescaped first input | exception Stream.Failure -> _malformed () in
  if _skips '\'' input then Char char else _malformed ()

let rec _string input text =
  match Stream.next input with
  | '"' -> String (Buffer.contents text)
  | first -> Buffer.add_char text (_unescaped first input); _string input text

let rec _skip_comments depth input =
  if depth > 0 then
    match Stream.next input with
    | '(' when _skips '*' input -> _skip_comments (depth + 1) input
    | '*' when _skips ')' input -> _skip_comments (depth - 1) input
    | _ -> _skip_comments depth input

let make_lexer keywords =
  let known = Hashtbl.create 16 in
  List.iter (fun keyword -> Hashtbl.replace known keyword ()) keywords;
  let word holds input text =
    _keep_while holds input text;
    let name = Buffer.contents text in
    if Hashtbl.mem known name then Kwd name else Ident name
  in
  let token first input text =
    Buffer.clear text;
    if first <> '"' then Buffer.add_char text first;
    match first with
    | '"' -> _string input text
    | '\'' -> _char input
    | _ when Text.is_digit first || (first = '-' && _sees Text.is_digit input) -> _number input text
    | _ when _is_letter first -> word _is_in_word input text
    | _ when _is_symbol first -> word _is_symbol input text
    | _ ->
      let name = Buffer.contents text in
      if Hashtbl.mem known name then Kwd name else raise (Stream.Error ("Illegal character " ^ name))
  in
  fun input ->
    let text = Buffer.create 32 in
    let rec next position =
      match Stream.next input with
      | exception Stream.Failure -> None
      | ' ' | '\t' | '\n' | '\r' | '\012' | '\026' -> next position
      | '(' when _skips '*' input -> _skip_comments 1 input; next position
      | first -> Some (token first input text)
    in
    Stream.from next
