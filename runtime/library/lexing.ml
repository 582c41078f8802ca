(** The buffers that lexers read from, and the engine that runs the tables which ocamllex writes. *)

type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int }

let dummy_pos = { pos_fname = ""; pos_lnum = 0; pos_bol = 0; pos_cnum = -1 }
let _first_pos = { pos_fname = ""; pos_lnum = 1; pos_bol = 0; pos_cnum = 0 }

type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_buffer : bytes;
  mutable lex_buffer_len : int;
  mutable lex_abs_pos : int; (* where in the whole input [lex_buffer] begins *)
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable lex_last_pos : int; (* the end of the longest match so far *)
  mutable lex_last_action : int;
  mutable lex_eof_reached : bool;
  mutable lex_mem : int array; (* the ends of the parts that `as` names *)
  mutable lex_start_p : position;
  mutable lex_curr_p : position;
}

let _create with_positions refill_buff lex_buffer lex_buffer_len lex_eof_reached =
  let position = if with_positions then _first_pos else dummy_pos in
  { refill_buff; lex_buffer; lex_buffer_len; lex_abs_pos = 0; lex_start_pos = 0; lex_curr_pos = 0; lex_last_pos = 0;
    lex_last_action = 0; lex_eof_reached; lex_mem = [||]; lex_start_p = position; lex_curr_p = position }

(* Forgets what comes before the current token, and doubles the buffer if that is not enough. *)
let _make_room lexbuf needed =
  let dropped = lexbuf.lex_start_pos and old = lexbuf.lex_buffer in
  let kept = lexbuf.lex_buffer_len - dropped in
  if kept + needed > Bytes.length old then lexbuf.lex_buffer <- Bytes.create (2 * Bytes.length old);
  Bytes.blit old dropped lexbuf.lex_buffer 0 kept;
  lexbuf.lex_buffer_len <- kept;
  lexbuf.lex_abs_pos <- lexbuf.lex_abs_pos + dropped;
  lexbuf.lex_start_pos <- 0;
  lexbuf.lex_curr_pos <- lexbuf.lex_curr_pos - dropped;
  lexbuf.lex_last_pos <- lexbuf.lex_last_pos - dropped;
  Array.map_inplace (fun place -> if place < 0 then place else place - dropped) lexbuf.lex_mem

let from_function ?(with_positions = true) read =
  let chunk = Bytes.create 512 in
  let refill lexbuf =
    let count = read chunk (Bytes.length chunk) in
    if count <= 0 then lexbuf.lex_eof_reached <- true
    else begin
      if lexbuf.lex_buffer_len + count > Bytes.length lexbuf.lex_buffer then _make_room lexbuf count;
      Bytes.blit chunk 0 lexbuf.lex_buffer lexbuf.lex_buffer_len count;
      lexbuf.lex_buffer_len <- lexbuf.lex_buffer_len + count
    end
  in
  _create with_positions refill (Bytes.create 1024) 0 false

let from_channel ?with_positions channel = from_function ?with_positions (fun chunk size -> input channel chunk 0 size)

let from_string ?(with_positions = true) text =
  _create with_positions (fun lexbuf -> lexbuf.lex_eof_reached <- true) (Bytes.of_string text) (String.length text) true

(* Positions *)

let with_positions lexbuf = lexbuf.lex_curr_p != dummy_pos
let set_filename lexbuf name = lexbuf.lex_curr_p <- { lexbuf.lex_curr_p with pos_fname = name }

let set_position lexbuf position =
  lexbuf.lex_curr_p <- { position with pos_fname = lexbuf.lex_curr_p.pos_fname };
  lexbuf.lex_abs_pos <- position.pos_cnum

let new_line lexbuf =
  let here = lexbuf.lex_curr_p in
  if with_positions lexbuf then lexbuf.lex_curr_p <- { here with pos_lnum = here.pos_lnum + 1; pos_bol = here.pos_cnum }

let flush_input lexbuf =
  lexbuf.lex_abs_pos <- 0;
  lexbuf.lex_curr_pos <- 0;
  lexbuf.lex_buffer_len <- 0;
  if with_positions lexbuf then lexbuf.lex_curr_p <- { _first_pos with pos_fname = lexbuf.lex_curr_p.pos_fname }

(* The last token. A part of it that was not matched begins at -1. *)

let sub_lexeme lexbuf first stop = Bytes.sub_string lexbuf.lex_buffer first (stop - first)
let sub_lexeme_opt lexbuf first stop = if first < 0 then None else Some (sub_lexeme lexbuf first stop)
let sub_lexeme_char lexbuf place = Bytes.get lexbuf.lex_buffer place
let sub_lexeme_char_opt lexbuf place = if place < 0 then None else Some (sub_lexeme_char lexbuf place)
let lexeme lexbuf = sub_lexeme lexbuf lexbuf.lex_start_pos lexbuf.lex_curr_pos
let lexeme_char lexbuf i = sub_lexeme_char lexbuf (lexbuf.lex_start_pos + i)
let lexeme_start_p lexbuf = lexbuf.lex_start_p
let lexeme_end_p lexbuf = lexbuf.lex_curr_p
let lexeme_start lexbuf = lexbuf.lex_start_p.pos_cnum
let lexeme_end lexbuf = lexbuf.lex_curr_p.pos_cnum

(* The automaton. Each table but [lex_code] is a vector of 16-bit numbers.

   A state whose [base] is negative ends the token, with the action [-1 - base]. Any other state first notes its
   [backtrk] action, if that is not negative, as the longest match so far. It then reads a character, or 256 at the end
   of the input. The next state is at [base + character] in [trans] if [check] has this state there, and is otherwise
   its [default]. If that is negative, the longest match is the token.

   The tables that end in [_code] have the same shape, and give places in [lex_code]. Each of those starts a list of
   assignments to [lex_mem]. *)
type lex_tables = {
  lex_base : string;
  lex_backtrk : string;
  lex_default : string;
  lex_trans : string;
  lex_check : string;
  lex_base_code : string;
  lex_backtrk_code : string;
  lex_default_code : string;
  lex_trans_code : string;
  lex_check_code : string;
  lex_code : string;
}

let _entry table i =
  let byte offset = Char.code (String.unsafe_get table ((2 * i) + offset)) in
  ((byte 0 lor (byte 1 lsl 8)) lxor 0x8000) - 0x8000

let _end_of_input = 256

(* An assignment is two bytes, a target and a source. The source 255 stands for [fresh], and the target 255 ends all. *)
let rec _assign code at memory fresh =
  let target = Char.code (String.unsafe_get code at) in
  if target <> 255 then begin
    let source = Char.code (String.unsafe_get code (at + 1)) in
    memory.(target) <- (if source = 255 then fresh else memory.(source) : int);
    _assign code (at + 2) memory fresh
  end

let _assign_on_match tables table state lexbuf = _assign tables.lex_code (_entry table state) lexbuf.lex_mem (-1)

let _assign_on_move tables state char lexbuf place =
  let slot = _entry tables.lex_base_code state + char in
  let is_listed = _entry tables.lex_check_code slot = state in
  let at = if is_listed then _entry tables.lex_trans_code slot else _entry tables.lex_default_code state in
  _assign tables.lex_code at lexbuf.lex_mem place

(* Gives an action. If the buffer runs out it gives [-1 - state], with which the lexer comes back after a refill. *)
let _scan ~has_memory tables start lexbuf =
  let buffer = lexbuf.lex_buffer and stop = lexbuf.lex_buffer_len in
  let rec visit state place =
    let base = _entry tables.lex_base state in
    if base < 0 then begin
      if has_memory then _assign_on_match tables tables.lex_base_code state lexbuf;
      lexbuf.lex_curr_pos <- place;
      -1 - base
    end
    else begin
      let action = _entry tables.lex_backtrk state in
      if action >= 0 then begin
        if has_memory then _assign_on_match tables tables.lex_backtrk_code state lexbuf;
        lexbuf.lex_last_pos <- place;
        lexbuf.lex_last_action <- action
      end;
      if place >= stop && not lexbuf.lex_eof_reached then (lexbuf.lex_curr_pos <- place; -1 - state)
      else
        let char = if place < stop then Char.code (Bytes.unsafe_get buffer place) else _end_of_input in
        let is_listed = _entry tables.lex_check (base + char) = state in
        let next = if is_listed then _entry tables.lex_trans (base + char) else _entry tables.lex_default state in
        if next >= 0 then begin
          (* After the end, a terminal may have more to give. *)
          let place = if char = _end_of_input then (lexbuf.lex_eof_reached <- false; place) else place + 1 in
          if has_memory then _assign_on_move tables state char lexbuf place;
          visit next place
        end
        else begin
          lexbuf.lex_curr_pos <- lexbuf.lex_last_pos;
          if lexbuf.lex_last_action < 0 then failwith "lexing: empty token" else lexbuf.lex_last_action
        end
    end
  in
  if start >= 0 then begin
    lexbuf.lex_start_pos <- lexbuf.lex_curr_pos;
    lexbuf.lex_last_pos <- lexbuf.lex_curr_pos;
    lexbuf.lex_last_action <- -1
  end;
  visit (if start >= 0 then start else -1 - start) lexbuf.lex_curr_pos

(* These two leave the positions alone. Programs declare them as "caml_lex_engine" and "caml_new_lex_engine". *)
let _engine tables state lexbuf = _scan ~has_memory:false tables state lexbuf
let _new_engine tables state lexbuf = _scan ~has_memory:true tables state lexbuf

let _moving_positions lexbuf action =
  if action >= 0 && with_positions lexbuf then begin
    lexbuf.lex_start_p <- lexbuf.lex_curr_p;
    lexbuf.lex_curr_p <- { lexbuf.lex_curr_p with pos_cnum = lexbuf.lex_abs_pos + lexbuf.lex_curr_pos }
  end;
  action

let engine tables state lexbuf = _moving_positions lexbuf (_engine tables state lexbuf)
let new_engine tables state lexbuf = _moving_positions lexbuf (_new_engine tables state lexbuf)
