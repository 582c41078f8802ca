(** The engine that runs the tables which ocamlyacc writes, and the positions that a grammar's actions ask for. In a lazy
    program, a position is right only if it is demanded while its action runs. *)

exception YYexit of Obj.t
exception Parse_error

(* One stack serves all parsers. One that is called from another's action starts above the other's symbols. *)
type parser_env = {
  mutable _states : int array;
  mutable _values : Obj.t array;
  mutable _starts : Lexing.position array;
  mutable _ends : Lexing.position array;
  mutable _top : int; (* of the stack, when a rule's action or the lexer was last called *)
  mutable _last : int; (* the last symbol of the rule that was last reduced *)
  mutable _length : int; (* of that rule *)
}

(* The strings are vectors of 16-bit numbers. A rule has an [lhs] and a [len]. A state either has a default rule in
   [defred], or looks at a token: [sindex] gives its row of shifts, and [rindex] its row of reductions. A nonterminal
   has a row in [gindex] that gives the state after it, by the state before it, and a default in [dgoto].

   All rows are overlaid in [table]. The entry for a key is at [row + key], if [check] has the key there. *)
type parse_tables = {
  actions : (parser_env -> Obj.t) array;
  transl_const : int array;
  transl_block : int array;
  lhs : string;
  len : string;
  defred : string;
  dgoto : string;
  sindex : string;
  rindex : string;
  gindex : string;
  tablesize : int;
  table : string;
  check : string;
  error_function : string -> unit;
  names_const : string;
  names_block : string;
}

let _nothing = Obj.repr ()

let _env =
  { _states = Array.make 100 0; _values = Array.make 100 _nothing; _starts = Array.make 100 Lexing.dummy_pos;
    _ends = Array.make 100 Lexing.dummy_pos; _top = 0; _last = 0; _length = 0 }

let _grow () =
  let doubled items = Array.append items items in
  _env._states <- doubled _env._states;
  _env._values <- doubled _env._values;
  _env._starts <- doubled _env._starts;
  _env._ends <- doubled _env._ends

let _put place state value =
  if place >= Array.length _env._states then _grow ();
  Array.unsafe_set _env._states place state;
  Array.unsafe_set _env._values place value

(* What actions use *)

(* A lazy action may look at its symbols long after the stack has changed, so it is given a copy of them. *)
let _env_for_action () =
  let { _values; _last; _length; _ } = _env in
  if _by_need then { _env with _values = Array.sub _values (_last - _length + 1) _length; _last = _length - 1 }
  else _env

let peek_val env depth = Obj.obj env._values.(env._last - depth)
let parse_error (_ : string) = ()
let clear_parser () = Array.fill _env._values 0 (Array.length _env._values) _nothing
let rhs_start_pos number = _env._starts.(_env._last - _env._length + number)
let rhs_end_pos number = _env._ends.(_env._last - _env._length + number)
let symbol_end_pos () = _env._ends.(_env._last)

let symbol_start_pos () =
  let rec first_not_empty number =
    if number > _env._length then symbol_end_pos ()
    else if rhs_start_pos number <> rhs_end_pos number then rhs_start_pos number
    else first_not_empty (number + 1)
  in
  first_not_empty 1

let symbol_start () = (symbol_start_pos ()).pos_cnum
let symbol_end () = (symbol_end_pos ()).pos_cnum
let rhs_start number = (rhs_start_pos number).pos_cnum
let rhs_end number = (rhs_end_pos number).pos_cnum

(* Tokens, as the tables number them *)

external _is_int : Obj.t -> bool = "is_int"
external _tag : Obj.t -> int = "tag"
external _field : Obj.t -> int -> Obj.t = "field_at"

let _unread = -1
let _end_of_input = 0
let _error_token = 256
let _value_of token = if _is_int token then _nothing else _field token 0

let _number_of tables token =
  if _is_int token then tables.transl_const.(Obj.obj token) else tables.transl_block.(_tag token)

let _failed_on = ref (fun (_ : Obj.t) -> false)
let is_current_lookahead token = !_failed_on (Obj.repr token)

(* Tracing *)

let _is_tracing = ref false
let set_trace wanted = let before = !_is_tracing in _is_tracing := wanted; before
let _trace state what = prerr_endline ("State " ^ string_of_int state ^ ": " ^ what)

let _describe tables token =
  let name names position = List.nth (String.split_on_char '\000' names) position in
  let show value =
    if _is_int value then string_of_int (Obj.obj value)
    else if _tag value = Ending.string_tag then Obj.obj value
    else if _tag value = Ending.float_tag then Numerals.float_in 'g' 6 (Obj.obj value)
    else "_"
  in
  if _is_int token then name tables.names_const (Obj.obj token)
  else name tables.names_block (_tag token) ^ "(" ^ show (_value_of token) ^ ")"

(* The engine *)

(* Gives -1 if the row has nothing for the key. *)
let _find tables rows row key =
  let first = Lexing._entry rows row in
  let slot = first + key in
  if first <> 0 && slot >= 0 && slot <= tables.tablesize && Lexing._entry tables.check slot = key
  then Lexing._entry tables.table slot
  else -1

(* The token that a parser has read and not yet shifted. *)
type _lookahead = {
  mutable number : int;
  mutable value : Obj.t;
  mutable start_p : Lexing.position;
  mutable end_p : Lexing.position;
}

(* It ends only by an exception. After an error, [quiet] more tokens are shifted before another is reported. *)
let _run tables lexer lexbuf next =
  let bottom = _env._top + 1 in
  let read state top =
    _env._top <- top;
    let token = Obj.repr (lexer lexbuf) in
    next.number <- _number_of tables token;
    next.value <- _value_of token;
    next.start_p <- lexbuf.Lexing.lex_start_p;
    next.end_p <- lexbuf.Lexing.lex_curr_p;
    if !_is_tracing then _trace state ("read token " ^ _describe tables token)
  in
  let rec step state top quiet =
    let default = Lexing._entry tables.defred state in
    if default <> 0 then reduce default state top quiet
    else begin
      if next.number = _unread then read state top;
      let target = _find tables tables.sindex state next.number in
      if target >= 0 then (next.number <- _unread; shift state target top (max 0 (quiet - 1)))
      else
        let rule = _find tables tables.rindex state next.number in
        if rule >= 0 then reduce rule state top quiet
        else (_env._top <- top; if quiet = 0 then tables.error_function "syntax error"; recover state top quiet)
    end
  and shift state target top quiet =
    if !_is_tracing then _trace state ("shift to state " ^ string_of_int target);
    _put (top + 1) target next.value;
    _env._starts.(top + 1) <- next.start_p;
    _env._ends.(top + 1) <- next.end_p;
    step target (top + 1) quiet
  and reduce rule state top quiet =
    if !_is_tracing then _trace state ("reduce by rule " ^ string_of_int rule);
    let length = Lexing._entry tables.len rule and symbol = Lexing._entry tables.lhs rule in
    let place = top - length + 1 in
    let listed = _find tables tables.gindex symbol _env._states.(place - 1) in
    let target = if listed >= 0 then listed else Lexing._entry tables.dgoto symbol in
    _env._top <- top;
    _env._last <- top;
    _env._length <- length;
    match tables.actions.(rule) (_env_for_action ()) with
    | value ->
      _put place target value;
      if length = 0 then _env._starts.(place) <- _env._ends.(top);
      if length <> 1 then _env._ends.(place) <- _env._ends.(top);
      step target place quiet
    | exception Parse_error -> recover target place quiet
  and recover state top quiet =
    if quiet < 3 then unwind state top
    else if next.number = _end_of_input then raise Parse_error
    else begin
      if !_is_tracing then prerr_endline "Discarding last token read";
      next.number <- _unread;
      step state top quiet
    end
  and unwind state top =
    let earlier = _env._states.(top) in
    let target = _find tables tables.sindex earlier _error_token in
    if !_is_tracing then
      prerr_endline ((if target >= 0 then "Recovering in state " else "Discarding state ") ^ string_of_int earlier);
    if target >= 0 then shift state target top 3
    else if top <= bottom then raise Parse_error
    else unwind state (top - 1)
  in
  _put bottom 0 _nothing;
  step 0 bottom 0

(* The first token, [entry], says which of the grammar's start symbols is wanted. *)
let yyparse tables entry (lexer : Lexing.lexbuf -> 'a) (lexbuf : Lexing.lexbuf) =
  let { _top; _last; _length; _ } = _env in
  let next = { number = entry; value = _nothing; start_p = Lexing.dummy_pos; end_p = lexbuf.lex_curr_p } in
  try _run tables lexer lexbuf next
  with raised -> (
      _env._top <- _top;
      _env._last <- _last;
      _env._length <- _length;
      match raised with
      | YYexit result -> Obj.obj result
      | _ -> _failed_on := (fun token -> _number_of tables token = next.number); raise raised)
