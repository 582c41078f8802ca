(* A whole compiler: lexes, parses, checks, optimises and assembles a small language, and runs it on a stack machine. *)

type position = { line : int; column : int }

exception Compile_error of position * string

let error position format = Printf.ksprintf (fun message -> raise (Compile_error (position, message))) format

module Names = Map.Make (String)
module Int_set = Set.Make (Int)
module Int_map = Map.Make (Int)

module Token = struct
  type t = Number of int | Text of string | Name of string | Keyword of string | Symbol of string | End

  let describe = function
    | Number n -> Printf.sprintf "the number %d" n
    | Text text -> Printf.sprintf "the text %S" text
    | Name name -> "the name " ^ name
    | Keyword word | Symbol word -> "'" ^ word ^ "'"
    | End -> "the end of the program"
end

module Lexer : sig
  val tokenise : string -> (Token.t * position) list
end = struct
  type t = { source : string; mutable offset : int; mutable row : int; mutable row_start : int }

  let keywords =
    [ "fn"; "var"; "if"; "else"; "while"; "for"; "in"; "break"; "continue"; "return"; "print"; "true"; "false";
      "int"; "bool"; "array"; "length" ]

  let double_symbols = [ "=="; "!="; "<="; ">="; "&&"; "||"; "->"; ".." ]
  let single_symbols = "+-*/%<>=!(){}[],;:"
  let is_digit c = '0' <= c && c <= '9'
  let is_letter = function 'a' .. 'z' | 'A' .. 'Z' | '_' -> true | _ -> false
  let position lexer = { line = lexer.row; column = lexer.offset - lexer.row_start + 1 }
  let peek lexer = if lexer.offset < String.length lexer.source then Some lexer.source.[lexer.offset] else None

  let advance lexer =
    if peek lexer = Some '\n' then begin
      lexer.row <- lexer.row + 1;
      lexer.row_start <- lexer.offset + 1
    end;
    lexer.offset <- lexer.offset + 1

  let take_while accepts lexer =
    let start = lexer.offset in
    while Option.fold ~none:false ~some:accepts (peek lexer) do
      advance lexer
    done;
    String.sub lexer.source start (lexer.offset - start)

  let rec skip_blanks lexer =
    match peek lexer with
    | Some (' ' | '\t' | '\r' | '\n') ->
      advance lexer;
      skip_blanks lexer
    | Some '#' ->
      ignore (take_while (fun c -> c <> '\n') lexer);
      skip_blanks lexer
    | _ -> ()

  let text lexer =
    let start = position lexer in
    advance lexer;
    let contents = take_while (fun c -> c <> '"' && c <> '\n') lexer in
    if peek lexer <> Some '"' then error start "this text is never closed";
    advance lexer;
    Token.Text contents

  let symbol lexer first =
    let start = position lexer in
    advance lexer;
    let pair = Option.map (Printf.sprintf "%c%c" first) (peek lexer) in
    match pair with
    | Some pair when List.mem pair double_symbols ->
      advance lexer;
      Token.Symbol pair
    | _ when String.contains single_symbols first -> Token.Symbol (String.make 1 first)
    | _ -> error start "unexpected character %C" first

  let token lexer =
    match peek lexer with
    | None -> Token.End
    | Some '"' -> text lexer
    | Some c when is_digit c ->
      let start = position lexer in
      (match int_of_string_opt (take_while is_digit lexer) with
       | Some n -> Token.Number n
       | None -> error start "this number is too large")
    | Some c when is_letter c ->
      let word = take_while (fun c -> is_letter c || is_digit c) lexer in
      if List.mem word keywords then Token.Keyword word else Token.Name word
    | Some c -> symbol lexer c

  let tokenise source =
    let lexer = { source; offset = 0; row = 1; row_start = 0 } in
    let rec collect tokens =
      skip_blanks lexer;
      let start = position lexer in
      match token lexer with
      | Token.End -> List.rev ((Token.End, start) :: tokens)
      | token -> collect ((token, start) :: tokens)
    in
    collect []
end

module Operator = struct
  type t = Add | Sub | Mul | Div | Rem | Equal | Unequal | Less | At_most | Greater | At_least

  (* Truth values are 0 and 1, both when folding constants and when running. *)
  let apply operator (a : int) (b : int) =
    match operator with
    | Add -> a + b
    | Sub -> a - b
    | Mul -> a * b
    | Div -> a / b
    | Rem -> a mod b
    | Equal -> Bool.to_int (a = b)
    | Unequal -> Bool.to_int (a <> b)
    | Less -> Bool.to_int (a < b)
    | At_most -> Bool.to_int (a <= b)
    | Greater -> Bool.to_int (a > b)
    | At_least -> Bool.to_int (a >= b)

  let opposite = function
    | Equal -> Some Unequal
    | Unequal -> Some Equal
    | Less -> Some At_least
    | At_most -> Some Greater
    | Greater -> Some At_most
    | At_least -> Some Less
    | Add | Sub | Mul | Div | Rem -> None
end

module Syntax = struct
  type ty = Int | Bool | Array of ty | Nothing
  type 'a located = { node : 'a; at : position }

  type expression = expression_node located

  and expression_node =
    | Number of int
    | Truth of bool
    | Variable of string
    | Negate of expression
    | Not of expression
    | Binary of Operator.t * expression * expression
    | And of expression * expression
    | Or of expression * expression
    | Call of string * expression list
    | Index of expression * expression
    | Make_array of expression * expression
    | Length of expression

  type printed = Label of string | Value of expression

  type statement = statement_node located

  and statement_node =
    | Declare of string * expression
    | Assign of expression * expression
    | Evaluate of expression
    | If of expression * statement list * statement list
    | While of expression * statement list
    | For of string * expression * expression * statement list
    | Break
    | Continue
    | Return of expression option
    | Print of printed list

  type definition = { name : string; parameters : (string * ty) list; result : ty; body : statement list }

  let rec show_type = function
    | Int -> "int"
    | Bool -> "bool"
    | Array element -> "[" ^ show_type element ^ "]"
    | Nothing -> "nothing"
end

module Parser : sig
  val program : (Token.t * position) list -> Syntax.definition Syntax.located list
end = struct
  open Syntax

  type t = { mutable tokens : (Token.t * position) list }

  let peek input = fst (List.hd input.tokens)
  let here input = snd (List.hd input.tokens)
  let advance input = if peek input <> Token.End then input.tokens <- List.tl input.tokens
  let unexpected input wanted = error (here input) "expected %s but found %s" wanted (Token.describe (peek input))

  let accept input word =
    match peek input with
    | (Token.Symbol found | Token.Keyword found) when found = word ->
      advance input;
      true
    | _ -> false

  let expect input word = if not (accept input word) then unexpected input ("'" ^ word ^ "'")

  let followed_by word parse input =
    let result = parse input in
    expect input word;
    result

  let located parse input =
    let at = here input in
    { node = parse input; at }

  let name input =
    match peek input with
    | Token.Name name ->
      advance input;
      name
    | _ -> unexpected input "a name"

  let comma_list ~closing item input =
    let rec items () =
      let first = item input in
      if accept input "," then first :: items ()
      else begin
        expect input closing;
        [ first ]
      end
    in
    if accept input closing then [] else items ()

  let rec ty input =
    if accept input "int" then Int
    else if accept input "bool" then Bool
    else if accept input "[" then Array (followed_by "]" ty input)
    else unexpected input "a type"

  (* Infix operators, from the loosest to the tightest. *)
  let levels =
    let binary (symbol, operator) = symbol, fun left right -> Binary (operator, left, right) in
    let open Operator in
    [ [ ("||", fun left right -> Or (left, right)) ];
      [ ("&&", fun left right -> And (left, right)) ];
      List.map binary [ "==", Equal; "!=", Unequal; "<", Less; "<=", At_most; ">", Greater; ">=", At_least ];
      List.map binary [ "+", Add; "-", Sub ];
      List.map binary [ "*", Mul; "/", Div; "%", Rem ] ]

  let rec expression input = infix levels input

  and infix levels input =
    match levels with
    | [] -> prefix input
    | operators :: tighter ->
      let rec extend left =
        match peek input with
        | Token.Symbol symbol when List.mem_assoc symbol operators ->
          advance input;
          let right = infix tighter input in
          extend { node = List.assoc symbol operators left right; at = left.at }
        | _ -> left
      in
      extend (infix tighter input)

  and prefix input =
    let at = here input in
    if accept input "-" then { node = Negate (prefix input); at }
    else if accept input "!" then { node = Not (prefix input); at }
    else indexes (located atom input) input

  and indexes base input =
    if accept input "[" then indexes { base with node = Index (base, followed_by "]" expression input) } input
    else base

  and atom input =
    match peek input with
    | Token.Number n ->
      advance input;
      Number n
    | Token.Keyword (("true" | "false") as word) ->
      advance input;
      Truth (bool_of_string word)
    | Token.Name name ->
      advance input;
      if accept input "(" then Call (name, comma_list ~closing:")" expression input) else Variable name
    | Token.Keyword "array" ->
      advance input;
      expect input "(";
      let size = followed_by "," expression input in
      Make_array (size, followed_by ")" expression input)
    | Token.Keyword "length" ->
      advance input;
      expect input "(";
      Length (followed_by ")" expression input)
    | Token.Symbol "(" ->
      advance input;
      (followed_by ")" expression input).node
    | _ -> unexpected input "an expression"

  let printed input =
    match peek input with
    | Token.Text text ->
      advance input;
      Label text
    | _ -> Value (expression input)

  let rec block input =
    expect input "{";
    let rec statements found =
      if accept input "}" then List.rev found else statements (located statement input :: found)
    in
    statements []

  and statement input =
    match peek input with
    | Token.Keyword (("var" | "if" | "while" | "for" | "break" | "continue" | "return" | "print") as word) ->
      advance input;
      after_keyword word input
    | _ ->
      let target = expression input in
      if accept input "=" then Assign (target, followed_by ";" expression input)
      else begin
        expect input ";";
        Evaluate target
      end

  and after_keyword word input =
    match word with
    | "var" ->
      let variable = followed_by "=" name input in
      Declare (variable, followed_by ";" expression input)
    | "if" ->
      let condition = expression input in
      let yes = block input in
      if not (accept input "else") then If (condition, yes, [])
      else if peek input = Token.Keyword "if" then If (condition, yes, [ located statement input ])
      else If (condition, yes, block input)
    | "while" ->
      let condition = expression input in
      While (condition, block input)
    | "for" ->
      let counter = followed_by "in" name input in
      let first = followed_by ".." expression input in
      let limit = expression input in
      For (counter, first, limit, block input)
    | "return" -> Return (if accept input ";" then None else Some (followed_by ";" expression input))
    | "print" -> Print (comma_list ~closing:";" printed input)
    | _ ->
      expect input ";";
      if word = "break" then Break else Continue

  let parameter input =
    let name = followed_by ":" name input in
    name, ty input

  let definition input =
    expect input "fn";
    let name = followed_by "(" name input in
    let parameters = comma_list ~closing:")" parameter input in
    let result = if accept input "->" then ty input else Nothing in
    { name; parameters; result; body = block input }

  let program tokens =
    let input = { tokens } in
    let rec definitions found =
      if peek input = Token.End then List.rev found else definitions (located definition input :: found)
    in
    definitions []
end

(* Checked programs: variables are slots in a frame, functions are numbers, and there is one kind of loop. *)
module Ir = struct
  type expression =
    | Constant of int
    | Slot of int
    | Binary of Operator.t * expression * expression
    | Choose of expression * expression * expression
    | Call of int * expression list
    | Element of expression * expression
    | Allocate of expression * expression
    | Length of expression

  type statement =
    | Set of int * expression
    | Store of expression * expression * expression
    | Discard of expression
    | If of expression * statement list * statement list
    | Loop of { condition : expression; body : statement list; step : statement list }
    | Break
    | Continue
    | Return of expression
    | Write_text of string
    | Write_number of expression

  type routine = { name : string; arity : int; slots : int; code : statement list }

  let operands = function
    | Constant _ | Slot _ -> []
    | Length a -> [ a ]
    | Binary (_, a, b) | Element (a, b) | Allocate (a, b) -> [ a; b ]
    | Choose (a, b, c) -> [ a; b; c ]
    | Call (_, arguments) -> arguments

  let map_operands f = function
    | (Constant _ | Slot _) as leaf -> leaf
    | Binary (operator, a, b) -> Binary (operator, f a, f b)
    | Choose (condition, yes, no) -> Choose (f condition, f yes, f no)
    | Call (callee, arguments) -> Call (callee, List.map f arguments)
    | Element (array, index) -> Element (f array, f index)
    | Allocate (size, initial) -> Allocate (f size, f initial)
    | Length array -> Length (f array)

  let rec fold_expression f total expression =
    List.fold_left (fold_expression f) (f total expression) (operands expression)

  let rec flatten statements =
    let with_nested = function
      | If (_, yes, no) as statement -> (statement :: flatten yes) @ flatten no
      | Loop { body; step; _ } as statement -> (statement :: flatten body) @ flatten step
      | statement -> [ statement ]
    in
    List.concat_map with_nested statements

  let expressions_of = function
    | Set (_, e) | Discard e | If (e, _, _) | Loop { condition = e; _ } | Return e | Write_number e -> [ e ]
    | Store (array, index, value) -> [ array; index; value ]
    | Break | Continue | Write_text _ -> []

  let fold_code f initial code =
    List.fold_left (fold_expression f) initial (List.concat_map expressions_of (flatten code))

  let rec never_falls_through code =
    List.exists
      (function
        | Return _ | Break | Continue -> true
        | If (_, yes, no) -> never_falls_through yes && never_falls_through no
        | _ -> false)
      code
end

module Checker : sig
  val program : Syntax.definition Syntax.located list -> Ir.routine array
end = struct
  open Syntax

  type signature = { number : int; takes : ty list; gives : ty }

  type context = {
    functions : signature Names.t;
    variables : (int * ty) Names.t;
    returns : ty;
    in_loop : bool;
    next_slot : int ref;
  }

  let fresh_slot context =
    incr context.next_slot;
    !(context.next_slot) - 1

  let declare context name ty =
    let slot = fresh_slot context in
    { context with variables = Names.add name (slot, ty) context.variables }, slot

  let lookup kind table name at =
    match Names.find_opt name table with Some found -> found | None -> error at "there is no %s called %s" kind name

  let rec infer context { node; at } =
    match node with
    | Number n -> Ir.Constant n, Int
    | Truth b -> Ir.Constant (Bool.to_int b), Bool
    | Variable name ->
      let slot, ty = lookup "variable" context.variables name at in
      Ir.Slot slot, ty
    | Negate operand -> Ir.Binary (Sub, Constant 0, check context Int operand), Int
    | Not operand -> Ir.Binary (Equal, check context Bool operand, Constant 0), Bool
    | Binary (((Equal | Unequal) as operator), left, right) ->
      let left, ty = value context left in
      Ir.Binary (operator, left, check context ty right), Bool
    | Binary (operator, left, right) ->
      let left = check context Int left in
      Ir.Binary (operator, left, check context Int right), if Operator.opposite operator = None then Int else Bool
    | And (left, right) ->
      let left = check context Bool left in
      Ir.Choose (left, check context Bool right, Constant 0), Bool
    | Or (left, right) ->
      let left = check context Bool left in
      Ir.Choose (left, Constant 1, check context Bool right), Bool
    | Call (name, arguments) ->
      let { number; takes; gives } = lookup "function" context.functions name at in
      if List.compare_lengths takes arguments <> 0 then
        error at "%s takes %d arguments, not %d" name (List.length takes) (List.length arguments);
      Ir.Call (number, List.map2 (check context) takes arguments), gives
    | Index (base, index) ->
      let base, element = array context base in
      Ir.Element (base, check context Int index), element
    | Make_array (size, initial) ->
      let size = check context Int size in
      let initial, element = value context initial in
      Ir.Allocate (size, initial), Array element
    | Length base -> Ir.Length (fst (array context base)), Int

  and check context expected expression =
    let code, found = infer context expression in
    if found <> expected then error expression.at "expected %s but found %s" (show_type expected) (show_type found);
    code

  and value context expression =
    match infer context expression with
    | _, Nothing -> error expression.at "this call gives no value"
    | result -> result

  and array context expression =
    match infer context expression with
    | code, Array element -> code, element
    | _, found -> error expression.at "expected an array but found %s" (show_type found)

  let printed context = function
    | Label text -> Ir.Write_text text
    | Value expression ->
      match value context expression with
      | code, Int -> Ir.Write_number code
      | code, Bool -> Ir.If (code, [ Write_text "true" ], [ Write_text "false" ])
      | _, ty -> error expression.at "cannot print %s" (show_type ty)

  let rec block context statements = List.concat (snd (List.fold_left_map statement context statements))

  and statement context { node; at } =
    match node with
    | Declare (name, initial) ->
      let code, ty = value context initial in
      let context, slot = declare context name ty in
      context, [ Ir.Set (slot, code) ]
    | Assign (target, source) ->
      (match infer context target with
       | Ir.Slot slot, ty -> context, [ Ir.Set (slot, check context ty source) ]
       | Ir.Element (base, index), ty -> context, [ Ir.Store (base, index, check context ty source) ]
       | _ -> error at "only a variable or an element can be assigned")
    | Evaluate expression -> context, [ Ir.Discard (fst (infer context expression)) ]
    | If (condition, yes, no) ->
      let condition = check context Bool condition in
      let yes = block context yes in
      context, [ Ir.If (condition, yes, block context no) ]
    | While (condition, body) ->
      let condition = check context Bool condition in
      context, [ Ir.Loop { condition; body = block { context with in_loop = true } body; step = [] } ]
    | For (name, first, limit, body) ->
      let first = check context Int first in
      let limit = check context Int limit in
      let inner, counter = declare { context with in_loop = true } name Int in
      let bound = fresh_slot context in
      let condition = Ir.Binary (Less, Slot counter, Slot bound) in
      let step = [ Ir.Set (counter, Binary (Add, Slot counter, Constant 1)) ] in
      context, [ Ir.Set (counter, first); Ir.Set (bound, limit); Ir.Loop { condition; body = block inner body; step } ]
    | (Break | Continue) when not context.in_loop -> error at "there is no loop to leave"
    | Break -> context, [ Ir.Break ]
    | Continue -> context, [ Ir.Continue ]
    | Return None when context.returns = Nothing -> context, [ Ir.Return (Constant 0) ]
    | Return None -> error at "this function must return %s" (show_type context.returns)
    | Return (Some result) -> context, [ Ir.Return (check context context.returns result) ]
    | Print items -> context, List.map (printed context) items @ [ Ir.Write_text "\n" ]

  let routine functions { node = { name; parameters; result; body }; at } =
    let empty = { functions; variables = Names.empty; returns = result; in_loop = false; next_slot = ref 0 } in
    let context = List.fold_left (fun context (name, ty) -> fst (declare context name ty)) empty parameters in
    let code = block context body in
    if result <> Nothing && not (Ir.never_falls_through code) then error at "%s may end without returning" name;
    { Ir.name; arity = List.length parameters; slots = !(context.next_slot); code = code @ [ Return (Constant 0) ] }

  let program definitions =
    let add functions { node = { name; parameters; result; _ }; at } =
      if Names.mem name functions then error at "%s is defined twice" name;
      Names.add name { number = Names.cardinal functions; takes = List.map snd parameters; gives = result } functions
    in
    let functions = List.fold_left add Names.empty definitions and start = { line = 1; column = 1 } in
    if (lookup "function" functions "main" start).takes <> [ Int ] then error start "main must take one int";
    Array.of_list (List.map (routine functions) definitions)
end

module type PASS = sig
  type t

  val run : t -> t
end

module Then (First : PASS) (Second : PASS with type t = First.t) = struct
  type t = First.t

  let run program = Second.run (First.run program)
end

module Until_stable (Pass : PASS) = struct
  type t = Pass.t

  let run program =
    let rec repeat fuel program =
      let improved = Pass.run program in
      if fuel = 0 || improved = program then improved else repeat (fuel - 1) improved
    in
    repeat 10 program
end

(* Propagates and folds constants, inlines one-line functions, and drops branches that cannot be taken. *)
module Simplify = struct
  open Ir

  type t = routine array

  let rec is_pure = function
    | Call _ | Element _ | Allocate _ -> false
    | Binary ((Div | Rem), left, Constant divisor) -> divisor <> 0 && is_pure left
    | Binary ((Div | Rem), _, _) -> false
    | other -> List.for_all is_pure (operands other)

  let is_atom = function Constant _ | Slot _ -> true | _ -> false
  let is_small_leaf body = fold_expression (fun cost -> function Call _ -> cost + 100 | _ -> cost + 1) 0 body <= 12
  let rec substitute arguments = function Slot n -> List.nth arguments n | e -> map_operands (substitute arguments) e

  let rec binary (operator : Operator.t) left right =
    match operator, left, right with
    | (Div | Rem), _, Constant 0 -> Binary (operator, left, right)
    | _, Constant a, Constant b -> Constant (Operator.apply operator a b)
    | (Add | Mul), Constant _, _ -> binary operator right left
    | (Add | Sub), e, Constant 0 | (Mul | Div), e, Constant 1 -> e
    | Mul, e, Constant 0 when is_pure e -> Constant 0
    | Sub, e, Constant n -> binary Add e (Constant (-n))
    | Add, Binary (Add, e, Constant a), Constant b -> binary Add e (Constant (a + b))
    | Equal, Binary (inner, a, b), Constant 0 ->
      (match Operator.opposite inner with
       | Some opposite -> Binary (opposite, a, b)
       | None -> Binary (operator, left, right))
    | _ -> Binary (operator, left, right)

  let rec expression routines known original =
    match map_operands (expression routines known) original with
    | Slot slot as read -> Option.fold (Int_map.find_opt slot known) ~none:read ~some:(fun n -> Constant n)
    | Binary (operator, left, right) -> binary operator left right
    | Choose (Constant condition, yes, no) -> if condition <> 0 then yes else no
    | Call (callee, arguments) as call when List.for_all is_atom arguments ->
      (match routines.(callee).code with
       | Return body :: _ when is_small_leaf body -> substitute arguments body
       | _ -> call)
    | simplified -> simplified

  let forget_assigned code known =
    List.fold_left (fun known -> function Set (slot, _) -> Int_map.remove slot known | _ -> known) known (flatten code)

  let rec block routines known = function
    | [] -> []
    | first :: rest ->
      let simplify = expression routines known and after = forget_assigned [ first ] known in
      let followed statement known =
        statement :: (if never_falls_through [ statement ] then [] else block routines known rest)
      in
      match first with
      | Set (slot, source) ->
        (match simplify source with
         | Constant n -> followed (Set (slot, Constant n)) (Int_map.add slot n known)
         | source -> followed (Set (slot, source)) after)
      | If (condition, yes, no) ->
        (match simplify condition with
         | Constant truth -> block routines known ((if truth <> 0 then yes else no) @ rest)
         | condition -> followed (If (condition, block routines known yes, block routines known no)) after)
      | Loop { condition; body; step } ->
        (match expression routines after condition with
         | Constant 0 -> block routines known rest
         | condition ->
           followed (Loop { condition; body = block routines after body; step = block routines after step }) after)
      | Store (array, index, value) -> followed (Store (simplify array, simplify index, simplify value)) known
      | Discard e -> followed (Discard (simplify e)) known
      | Return e -> followed (Return (simplify e)) known
      | Write_number e -> followed (Write_number (simplify e)) known
      | Break | Continue | Write_text _ -> followed first known

  let run program = Array.map (fun routine -> { routine with code = block program Int_map.empty routine.code }) program
end

(* Removes assignments to slots that nothing reads, and work whose result is thrown away. *)
module Prune = struct
  open Ir

  type t = routine array

  let rec block read code = List.filter_map (statement read) code

  and statement read = function
    | Set (slot, source) when not (Int_set.mem slot read) -> statement read (Discard source)
    | Discard e when Simplify.is_pure e -> None
    | If (condition, [], []) -> statement read (Discard condition)
    | If (condition, yes, no) -> Some (If (condition, block read yes, block read no))
    | Loop loop -> Some (Loop { loop with body = block read loop.body; step = block read loop.step })
    | other -> Some other

  let slots_read = fold_code (fun read -> function Slot slot -> Int_set.add slot read | _ -> read) Int_set.empty
  let run = Array.map (fun routine -> { routine with code = block (slots_read routine.code) routine.code })
end

module Optimiser = Until_stable (Then (Simplify) (Prune))

module Instruction = struct
  type t =
    | Push of int
    | Pop
    | Load of int
    | Save of int
    | Increment of int * int
    | Operate of Operator.t
    | Operate_with of Operator.t * int
    | Jump of int
    | Jump_if of bool * int
    | Call of { target : int; arity : int; slots : int }
    | Return
    | Allocate
    | Load_element
    | Save_element
    | Length
    | Write_text of string
    | Write_number
    | Halt

  let map_target f = function
    | Jump target -> Jump (f target)
    | Jump_if (truth, target) -> Jump_if (truth, f target)
    | Call call -> Call { call with target = f call.target }
    | other -> other
end

type line = Label of int | Do of Instruction.t

(* Routine n starts at label n; the labels within routines come after those. *)
module Generator : sig
  val program : Ir.routine array -> line list
end = struct
  type t = { routines : Ir.routine array; mutable lines : line list; mutable labels : int }
  type loop = { on_break : int; on_continue : int }

  let emit output instruction = output.lines <- Do instruction :: output.lines
  let place output label = output.lines <- Label label :: output.lines

  let fresh_label output =
    output.labels <- output.labels + 1;
    output.labels - 1

  let call output target =
    let { Ir.arity; slots; _ } = output.routines.(target) in
    Instruction.Call { target; arity; slots }

  let rec expression output : Ir.expression -> unit = function
    | Constant n -> emit output (Push n)
    | Slot slot -> emit output (Load slot)
    | Binary (operator, left, right) -> apply output [ left; right ] (Instruction.Operate operator)
    | Choose (condition, yes, no) ->
      alternatives output condition (fun () -> expression output yes) (fun () -> expression output no)
    | Call (callee, arguments) -> apply output arguments (call output callee)
    | Element (array, index) -> apply output [ array; index ] Load_element
    | Allocate (size, initial) -> apply output [ size; initial ] Allocate
    | Length array -> apply output [ array ] Length

  and apply output operands instruction =
    List.iter (expression output) operands;
    emit output instruction

  and branch output ~on target : Ir.expression -> unit = function
    | Constant n -> if (n <> 0) = on then emit output (Jump target)
    | Binary (Equal, operand, Constant 0) -> branch output ~on:(not on) target operand
    | Choose (condition, yes, no) ->
      alternatives output condition (fun () -> branch output ~on target yes) (fun () -> branch output ~on target no)
    | condition -> apply output [ condition ] (Jump_if (on, target))

  and alternatives output condition yes no =
    let otherwise = fresh_label output in
    let finish = fresh_label output in
    branch output ~on:false otherwise condition;
    yes ();
    emit output (Jump finish);
    place output otherwise;
    no ();
    place output finish

  let rec block output loop code = List.iter (statement output loop) code

  and statement output loop : Ir.statement -> unit = function
    | Set (slot, source) -> apply output [ source ] (Save slot)
    | Store (array, index, value) -> apply output [ array; index; value ] Save_element
    | Discard e -> apply output [ e ] Pop
    | If (condition, yes, no) ->
      alternatives output condition (fun () -> block output loop yes) (fun () -> block output loop no)
    | Loop { condition; body; step } ->
      let top = fresh_label output in
      let on_continue = fresh_label output in
      let on_break = fresh_label output in
      branch output ~on:false on_break condition;
      place output top;
      block output (Some { on_break; on_continue }) body;
      place output on_continue;
      block output loop step;
      branch output ~on:true top condition;
      place output on_break
    | Break -> emit output (Jump (Option.get loop).on_break)
    | Continue -> emit output (Jump (Option.get loop).on_continue)
    | Return result -> apply output [ result ] Return
    | Write_text text -> emit output (Write_text text)
    | Write_number e -> apply output [ e ] Write_number

  let program routines =
    let output = { routines; lines = []; labels = Array.length routines } in
    Array.iteri (fun number { Ir.name; _ } -> if name = "main" then emit output (call output number)) routines;
    emit output Halt;
    Array.iteri
      (fun number { Ir.code; _ } ->
         place output number;
         block output None code)
      routines;
    List.rev output.lines
end

module Peephole = Until_stable (struct
    type t = line list

    let rec rewrite = function
      | Do (Push n) :: Do (Operate operator) :: rest -> Do (Operate_with (operator, n)) :: rewrite rest
      | Do (Load source) :: Do (Operate_with (Add, n)) :: Do (Save slot) :: rest when source = slot ->
        Do (Increment (slot, n)) :: rewrite rest
      | Do (Write_text first) :: Do (Write_text second) :: rest -> rewrite (Do (Write_text (first ^ second)) :: rest)
      | Do (Jump target) :: (Label next :: _ as rest) when target = next -> rewrite rest
      | Do (Jump_if (truth, skip)) :: Do (Jump target) :: (Label next :: _ as rest) when skip = next ->
        Do (Jump_if (not truth, target)) :: rewrite rest
      | (Do (Jump _ | Return | Halt) as last) :: Do _ :: rest -> rewrite (last :: rest)
      | line :: rest -> line :: rewrite rest
      | [] -> []

    let run lines =
      let add_target used = function
        | Do (Jump target | Jump_if (_, target) | Call { target; _ }) -> Int_set.add target used
        | _ -> used
      in
      let used = List.fold_left add_target Int_set.empty lines in
      rewrite (List.filter (function Label label -> Int_set.mem label used | Do _ -> true) lines)
  end)

let assemble lines =
  let addresses = Hashtbl.create 64 in
  let locate address = function
    | Label label ->
      Hashtbl.replace addresses label address;
      address
    | Do _ -> address + 1
  in
  ignore (List.fold_left locate 0 lines);
  let resolve = function
    | Label _ -> None
    | Do instruction -> Some (Instruction.map_target (Hashtbl.find addresses) instruction)
  in
  Array.of_list (List.filter_map resolve lines)

module Machine : sig
  exception Fault of string

  (* Gives what the program printed and how many instructions it took. *)
  val run : Instruction.t array -> int -> string * int
end = struct
  exception Fault of string

  type frame = { return_to : int; caller_base : int }

  (* An array is an address in the heap, where its length comes before its elements. *)
  type t = {
    stack : int array;
    mutable top : int;
    mutable base : int;
    mutable frames : frame list;
    mutable heap : int array;
    mutable heap_used : int;
    mutable steps : int;
    output : Buffer.t;
  }

  let fault format = Printf.ksprintf (fun message -> raise (Fault message)) format

  let push machine value =
    if machine.top = Array.length machine.stack then fault "the stack is full";
    machine.stack.(machine.top) <- value;
    machine.top <- machine.top + 1

  let pop machine =
    machine.top <- machine.top - 1;
    machine.stack.(machine.top)

  let allocate machine size initial =
    if size < 0 then fault "an array cannot have %d elements" size;
    let address = machine.heap_used in
    machine.heap_used <- address + size + 1;
    if machine.heap_used > Array.length machine.heap then
      machine.heap <- Array.append machine.heap (Array.make machine.heap_used 0);
    machine.heap.(address) <- size;
    Array.fill machine.heap (address + 1) size initial;
    address

  let pop_element_address machine =
    let index = pop machine in
    let array = pop machine in
    if index < 0 || index >= machine.heap.(array) then fault "index %d is not below %d" index machine.heap.(array);
    array + 1 + index

  let perform machine : Instruction.t -> unit = function
    | Push n -> push machine n
    | Pop -> ignore (pop machine)
    | Load slot -> push machine machine.stack.(machine.base + slot)
    | Save slot -> machine.stack.(machine.base + slot) <- pop machine
    | Increment (slot, amount) -> machine.stack.(machine.base + slot) <- machine.stack.(machine.base + slot) + amount
    | Operate operator ->
      let right = pop machine in
      push machine (Operator.apply operator (pop machine) right)
    | Operate_with (operator, right) -> push machine (Operator.apply operator (pop machine) right)
    | Allocate ->
      let initial = pop machine in
      push machine (allocate machine (pop machine) initial)
    | Load_element -> push machine machine.heap.(pop_element_address machine)
    | Save_element ->
      let value = pop machine in
      machine.heap.(pop_element_address machine) <- value
    | Length -> push machine machine.heap.(pop machine)
    | Write_text text -> Buffer.add_string machine.output text
    | Write_number -> Printf.bprintf machine.output "%d" (pop machine)
    | Jump _ | Jump_if _ | Call _ | Return | Halt -> invalid_arg "Machine.perform"

  let rec execute machine (code : Instruction.t array) address =
    machine.steps <- machine.steps + 1;
    let next = address + 1 in
    match code.(address) with
    | Jump target -> execute machine code target
    | Jump_if (truth, target) -> execute machine code (if (pop machine <> 0) = truth then target else next)
    | Call { target; arity; slots } ->
      machine.frames <- { return_to = next; caller_base = machine.base } :: machine.frames;
      machine.base <- machine.top - arity;
      for _ = arity + 1 to slots do
        push machine 0
      done;
      execute machine code target
    | Return ->
      let result = pop machine and { return_to; caller_base } = List.hd machine.frames in
      machine.top <- machine.base;
      machine.base <- caller_base;
      machine.frames <- List.tl machine.frames;
      push machine result;
      execute machine code return_to
    | Halt -> ()
    | instruction ->
      perform machine instruction;
      execute machine code next

  let run code argument =
    let machine =
      { stack = Array.make 1024 0; top = 0; base = 0; frames = []; heap = [||]; heap_used = 0; steps = 0;
        output = Buffer.create 64 }
    in
    push machine argument;
    (try execute machine code 0 with Division_by_zero -> fault "division by zero");
    Buffer.contents machine.output, machine.steps
end

let samples =
  [ {|# The sieve of Eratosthenes, and the longest Collatz chain that starts at a prime.
      fn square(x: int) -> int { return x * x; }
      fn is_even(x: int) -> bool { return x % 2 == 0; }
      fn chain(x: int) -> int {
        var steps = 0;
        while x != 1 {
          if is_even(x) { x = x / 2; } else { x = 3 * x + 1; }
          steps = steps + 1;
        }
        return steps;
      }
      fn main(n: int) {
        var verbose = false;
        var composite = array(n * (2 + 3), false);
        var longest = 0;
        for p in 2 .. length(composite) {
          if composite[p] { continue; }
          if verbose { print "found ", p; }
          var multiple = square(p);
          while multiple < length(composite) { composite[multiple] = true; multiple = multiple + p; }
          var steps = chain(p);
          if steps > longest { longest = steps; }
        }
        print "longest chain ", longest;
      }|};
    {|# Quicksort of pseudo-random numbers.
      fn next(seed: int) -> int { return seed * 75 % 65537; }
      fn swap(items: [int], i: int, j: int) { var saved = items[i]; items[i] = items[j]; items[j] = saved; }
      fn sort(items: [int], low: int, high: int) {
        if high - low < 2 { return; }
        var split = low;
        for i in low .. high - 1 {
          if items[i] < items[high - 1] { swap(items, i, split); split = split + 1; }
        }
        swap(items, split, high - 1);
        sort(items, low, split);
        sort(items, split + 1, high);
      }
      fn main(n: int) {
        var items = array(2 * n, n);
        for i in 1 .. length(items) { items[i] = next(items[i - 1]); }
        sort(items, 0, length(items));
        var sorted = true;
        for i in 1 .. length(items) {
          if !(items[i - 1] <= items[i]) { sorted = false; break; }
        }
        print "sorted ", sorted, ", median ", items[n];
      }|};
    {|# Counts the paths across a grid that has walls.
      fn main(n: int) {
        var modulus = 1000 * 1000 + 3;
        var paths = array(n, array(0, 0));
        for row in 0 .. n {
          paths[row] = array(8, 1);
          for column in 1 .. 8 {
            if row > 0 && column < 7 && (row * column) % 11 == 5 { paths[row][column] = 0; }
            else if row > 0 { paths[row][column] = (paths[row - 1][column] + paths[row][column - 1]) % modulus; }
          }
        }
        print "paths ", paths[n - 1][7];
      }|};
    "fn main(n: int) { var flags = array(n, true); flags[0] = -n; }";
    "fn main(n: int) { print (n + 1; }";
    "fn main(n: int) { var cells = array(n, 0); print cells[n]; }" ]

let compile source =
  source |> Lexer.tokenise |> Parser.program |> Checker.program |> Optimiser.run |> Generator.program |> Peephole.run
  |> assemble

let outcome source argument =
  try
    let code = compile source in
    let printed, steps = Machine.run code argument in
    Printf.sprintf "%s (%d instructions, %d steps)" (String.trim printed) (Array.length code) steps
  with
  | Compile_error ({ line; column }, message) -> Printf.sprintf "error at %d:%d: %s" line column message
  | Machine.Fault message -> "fault: " ^ message

let digest h text = String.fold_left (fun h c -> (h * 31 + Char.code c) mod 1_000_000_007) h text

let () =
  let runs = int_of_string Sys.argv.(1) and size = int_of_string Sys.argv.(2) in
  let samples = Array.of_list samples and checksum = ref 0 in
  for run = 0 to runs - 1 do
    let result = outcome samples.(run mod Array.length samples) (size + run mod 7) in
    if run < Array.length samples then print_endline result;
    checksum := digest !checksum result
  done;
  Printf.printf "checksum %d\n" !checksum
