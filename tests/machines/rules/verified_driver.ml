(* Compiles and runs terms with the programs that Coq extracts, which are in verified.ml. *)
open Verified

let sequence show code = if code = [] then "[]" else String.concat " · " (List.map show code)

let rec small = function
  | IConst n -> Printf.sprintf "IConst %d" n
  | IConstB b -> Printf.sprintf "IConstb %b" b
  | IAcc n -> Printf.sprintf "IAcc %d" n
  | ISel (yes, no) -> Printf.sprintf "ISel (%s) (%s)" (sequence small yes) (sequence small no)
  | IClos body -> Printf.sprintf "IClos (%s)" (sequence small body)
  | IClosRec body -> Printf.sprintf "IClosr (%s)" (sequence small body)
  | IAdd -> "IAdd" | ISub -> "ISub" | IMul -> "IMul" | IEq -> "IEq" | IJoin -> "IJoin"
  | ILet -> "ILet" | IEndLet -> "IEndLet" | IApp -> "IApp" | IRet -> "IRet"

let rec big = function
  | BConst n -> Printf.sprintf "IConst %d" n
  | BConstB b -> Printf.sprintf "IConstb %b" b
  | BAcc n -> Printf.sprintf "IAcc %d" n
  | BSel (yes, no) -> Printf.sprintf "ISel (%s) (%s)" (sequence big yes) (sequence big no)
  | BClos body -> Printf.sprintf "IClos (%s)" (sequence big body)
  | BClosRec body -> Printf.sprintf "IClosr (%s)" (sequence big body)
  | BAdd -> "IAdd" | BSub -> "ISub" | BMul -> "IMul" | BEq -> "IEq"
  | BLet -> "ILet" | BEndLet -> "IEndLet" | BApp -> "IApp"

let fuel = 1_000_000

(* One line: the two codes, and the results of the four interpreters. *)
let report term =
  let nameless = Option.get (index_compiler [] term) in
  let small_code = compile nameless and big_code = Option.get (generate_compiler nameless) in
  match
    ( eval_interpreter fuel [] term,
      deval_interpreter fuel [] nameless,
      step_run fuel (State (small_code, [], [])),
      run_interpreter fuel [] [] big_code )
  with
  | Some (Num a), Some (DNum b), Some (State ([], [], [ Val (MNum c) ])), Some ([], [ VNum d ]) ->
      Printf.printf "%s|%s|%d|%d|%d|%d\n" (sequence small small_code) (sequence big big_code) a b c d
  | _ -> print_endline "no number"
