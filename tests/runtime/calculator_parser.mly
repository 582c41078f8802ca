%{
let parse_error message = Printf.printf "%s, " message
let place { Lexing.pos_lnum; pos_bol; pos_cnum; _ } = Printf.sprintf "%d:%d" pos_lnum (pos_cnum - pos_bol)
let report what = Printf.printf "%s at %s-%s\n" what (place (symbol_start_pos ())) (place (symbol_end_pos ()))
%}
%token <float> NUMBER
%token <string> QUOTED
%token PLUS MINUS OVER LESS OPEN CLOSE END EOF
%nonassoc LESS
%left PLUS MINUS
%left OVER
%start lines alone
%type <int> lines
%type <(string -> float) -> float> alone
%%
lines: counted EOF { $1 };
counted:
  | { 0 }
  | counted line { $1 + 1 };
line:
  | nothing sum END { report (Printf.sprintf "%g (%d)" ($2 (fun _ -> nan)) (rhs_end 2 - rhs_start 2)) }
  | error END { report "skipped" };
nothing: { () };
alone: sum EOF { $1 };
sum:
  | NUMBER { fun _ -> $1 }
  | QUOTED { fun inner -> inner $1 }
  | OPEN sum CLOSE { $2 }
  | OPEN CLOSE { raise Parse_error }
  | sum PLUS sum { fun inner -> $1 inner +. $3 inner }
  | sum MINUS sum { fun inner -> $1 inner -. $3 inner }
  | sum OVER sum { fun inner -> $1 inner /. $3 inner }
  | sum LESS sum { fun inner -> min ($1 inner) ($3 inner) };
