(* Runs a lexer that ocamllex wrote, and a parser that ocamlyacc wrote. *)

let rec value text = Calculator_parser.alone Calculator_lexer.token (Lexing.from_string text) value

(* Gives a few characters at a time, so that tokens straddle refills. *)
let trickling text =
  let next = ref 0 in
  Lexing.from_function (fun buffer _ ->
      match min 7 (String.length text - !next) with
      | count -> String.blit text !next buffer 0 count; next := !next + count; count)

(* A lexer that runs a parser while another is at work. *)
let nesting lexbuf =
  match Calculator_lexer.token lexbuf with QUOTED text -> Calculator_parser.NUMBER (value text) | token -> token

let run lexbuf =
  try Printf.printf "%d lines\n" (Calculator_parser.lines nesting lexbuf)
  with raised -> Printf.printf "%s at %d\n" (Printexc.to_string raised) (Lexing.lexeme_start lexbuf)

let () =
  let long = String.make 300 '(' ^ "\"" ^ String.make 1500 ' ' ^ "1.5k\"" ^ String.make 300 ')' ^ " + 2.25m;" in
  List.iter
    (fun text -> run (Lexing.from_string text); run (trickling text))
    [ "1 - 2 - 3 / 4;\n  (* a (* b *) *) 2k + \"3 / (1 + 1)\" ;"; "1 + + 2; ; 3 4; 5;"; "1 < 2 < 3; 1 + (); 4;"; "1 + ";
      "1 ? 2"; "1; \"(\";"; long ];
  run (Lexing.from_string ~with_positions:false "1;\n2;")
