{ open Calculator_parser }

let digits = ['0'-'9']+

rule token = parse
  | ' '+ { token lexbuf }
  | '\n' { Lexing.new_line lexbuf; token lexbuf }
  | "(*" { comment lexbuf; token lexbuf }
  | (digits as whole) ('.' (digits as part))? (['k' 'm'] as scale)?
    { let number = float_of_string (whole ^ "." ^ Option.value part ~default:"") in
      NUMBER (match scale with Some 'k' -> number *. 1e3 | Some _ -> number /. 1e3 | None -> number) }
  | '"' ([^ '"']* as text) '"' { QUOTED text }
  | '+' { PLUS }
  | '-' { MINUS }
  | '/' { OVER }
  | '<' { LESS }
  | '(' { OPEN }
  | ')' { CLOSE }
  | ';' { END }
  | eof { EOF }

and comment = parse
  | "*)" { () }
  | "(*" { comment lexbuf; comment lexbuf }
  | _ { comment lexbuf }
