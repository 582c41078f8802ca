(* A source of characters with one of lookahead, and the tokens that Scanf reads from it. *)

open Stdlib

type t = {
  _name : string;
  _fetch : unit -> int; (* the next character's code, or [at_end] *)
  _close : unit -> unit;
  _token : Buffer.t;
  mutable _next : int; (* a code, [at_end] or [unread] *)
  mutable _allowed : int; (* how many more characters this token may have *)
  mutable _characters : int;
  mutable _lines : int;
  mutable _tokens : int;
}

let at_end = -1
let unread = -2

let create name close fetch =
  { _name = name; _fetch = fetch; _close = close; _token = Buffer.create 64; _next = unread; _allowed = max_int;
    _characters = 0; _lines = 0; _tokens = 0 }

let peek source =
  if source._next = unread then begin
    source._next <- source._fetch ();
    if source._next = Char.code '\n' then source._lines <- source._lines + 1
  end;
  source._next

let required source = if peek source = at_end then raise End_of_file else Char.unsafe_chr source._next
let sees holds source = source._allowed > 0 && peek source <> at_end && holds (Char.unsafe_chr source._next)

let drop source =
  source._next <- unread;
  source._characters <- source._characters + 1;
  source._allowed <- source._allowed - 1

let keep source = Buffer.add_char source._token (required source); drop source
let accept holds source = sees holds source && (keep source; true)
let keep_while holds source = while accept holds source do () done
let one_of chars char = String.contains chars char
let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false

let token source =
  let text = Buffer.contents source._token in
  Buffer.clear source._token;
  source._tokens <- source._tokens + 1;
  text

(* Scanf adds the place to a Failure's message. *)
let fail format = Printf.ksprintf failwith format

let expect wanted source =
  let found = required source in
  if found = wanted then drop source else fail "looking for %C, found %C" wanted found

let too_short what = fail "scanning of %s failed: the specified length was too short for token" what

(* Numbers *)

let digits base source =
  let is_digit char = Numerals.digit_value char < base in
  while accept is_digit source || (sees (fun char -> char = '_') source && (drop source; true)) do () done

let some_digits base source =
  let name = match base with 2 -> "binary" | 8 -> "octal" | 10 -> "decimal" | _ -> "hexadecimal" in
  if source._allowed = 0 then too_short (if base = 10 then "decimal digits" else "digits");
  let first = required source in
  if Numerals.digit_value first >= base then
    fail "character %C is not a %s digit" first (if base = 10 then name else "valid " ^ name);
  digits base source

let sign source = ignore (required source); ignore (accept (fun char -> char = '-' || char = '+') source)

(* As a literal that [int_of_string] takes. *)
let integer letter source =
  let prefixed prefix base = Buffer.add_string source._token prefix; some_digits base source in
  (match letter with
   | 'x' | 'X' -> prefixed "0x" 16
   | 'o' -> prefixed "0o" 8
   | 'u' -> prefixed "0u" 10
   | _ ->
     sign source;
     if letter = 'd' || not (accept (( = ) '0') source) then some_digits 10 source
     else if accept (one_of "xX") source then some_digits 16 source
     else if accept (( = ) 'o') source then some_digits 8 source
     else if accept (( = ) 'b') source then some_digits 2 source
     else digits 10 source);
  token source

let real letter precision source =
  sign source;
  let in_hex = one_of "hHF" letter && accept (( = ) '0') source && accept (one_of "xX") source in
  let base = if in_hex then 16 else 10 in
  if one_of "hH" letter && not in_hex then keep_while (one_of "infatyINFATY") source;
  digits base source;
  if accept (( = ) '.') source then begin
    let reserved = max 0 (source._allowed - precision) in
    source._allowed <- source._allowed - reserved;
    digits base source;
    source._allowed <- source._allowed + reserved
  end;
  if accept (one_of (if in_hex then "pP" else "eE")) source then (sign source; some_digits 10 source);
  float_of_string (token source)

(* Text *)

let escaped_char source =
  let take () = let char = required source in drop source; char in
  let number base count =
    let text = String.init count (fun _ -> take ()) in
    match int_of_string_opt ((if base = 16 then "0x" else "") ^ text) with
    | Some code when code >= 0 && code < 256 -> Char.chr code
    | _ -> fail "bad character %s encoding \\%s" (if base = 16 then "hexadecimal" else "decimal") text
  in
  if Text.is_digit (required source) then number 10 3
  else
    match take () with
    | 'x' -> number 16 2
    | 'n' -> '\n'
    | 't' -> '\t'
    | 'b' -> '\b'
    | 'r' -> '\r'
    | ('\\' | '\'' | '"') as char -> char
    | char -> source._characters <- source._characters - 1; fail "illegal escape character %C" char

let quoted_char source =
  expect '\'' source;
  let first = required source in
  drop source;
  let char = if first = '\\' then escaped_char source else first in
  expect '\'' source;
  source._tokens <- source._tokens + 1;
  char

let quoted_string source =
  let next () =
    if source._allowed <= 0 then too_short "a String";
    if peek source = at_end then fail "scanning of a String failed: premature end of file occurred before end of token";
    required source
  in
  expect '"' source;
  while next () <> '"' do
    if next () <> '\\' then keep source
    else if (drop source; one_of "\r\n" (next ())) then while sees (one_of "\r\n ") source do drop source done
    else Buffer.add_char source._token (escaped_char source)
  done;
  drop source;
  token source

let truth source =
  let first = required source in
  if first <> 't' && first <> 'f' then fail "the character %C cannot start a boolean" first;
  source._allowed <- (if first = 't' then 4 else 5);
  keep_while (fun char -> not (is_blank char)) source;
  let word = token source in
  match bool_of_string_opt word with Some truth -> truth | None -> fail "invalid boolean '%s'" word

(* [set] is what stands between the brackets of `%[...]`. *)
let in_set set char =
  let rec from i =
    if i + 2 < String.length set && set.[i + 1] = '-' then (set.[i] <= char && char <= set.[i + 2]) || from (i + 3)
    else i < String.length set && (set.[i] = char || from (i + 1))
  in
  if set.[0] = '^' then not (from 1) else from 0

(* Given the text of a nested format and a text that was read, it makes a format. Nested_formats sets it. *)
let format_like : (string -> string -> Ending.value) ref = ref (fun _ _ -> invalid_arg "scanf: bad conversion")
