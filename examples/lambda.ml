(* An evaluator for a tiny language: variants, pattern matching, closures and exceptions. *)

type term =
  | Number of int
  | Name of string
  | Add of term * term
  | Fun of string * term
  | Apply of term * term

type value = Int of int | Closure of (value -> value)

exception Stuck of string

let rec eval env = function
  | Number n -> Int n
  | Name x -> (try List.assoc x env with Not_found -> raise (Stuck (x ^ " is unbound")))
  | Fun (x, body) -> Closure (fun argument -> eval ((x, argument) :: env) body)
  | Add (a, b) ->
    (match eval env a, eval env b with
     | Int m, Int n -> Int (m + n)
     | _ -> raise (Stuck "only numbers can be added"))
  | Apply (f, a) ->
    (match eval env f with
     | Closure code -> code (eval env a)
     | Int _ -> raise (Stuck "a number cannot be applied"))

let show term =
  match eval [] term with
  | Int n -> Printf.printf "%d\n" n
  | Closure _ -> print_endline "<fun>"
  | exception Stuck reason -> Printf.printf "stuck: %s\n" reason

let twice = Fun ("f", Fun ("x", Apply (Name "f", Apply (Name "f", Name "x"))))
let double = Fun ("n", Add (Name "n", Name "n"))

let () = List.iter show [ Apply (Apply (Apply (twice, twice), double), Number 3); twice; Add (twice, Number 1) ]
