(* Stresses mutable graphs, Map and exceptions: Hindley-Milner inference with levels, on generated terms. *)

module Env = Map.Make (String)

type term =
  | Int of int
  | Bool of bool
  | Var of string
  | Fun of string * term
  | App of term * term
  | Let of string * term * term
  | Let_rec of string * term * term
  | If of term * term * term
  | Pair of term * term

type ty = Con of string * ty list | Arrow of ty * ty | Unknown of variable ref | Generic of int
and variable = Unbound of { id : int; level : int } | Link of ty

type error = Unbound_variable of string | Mismatch of ty * ty | Infinite_type

exception Type_error of error

let int = Con ("int", [])
let bool = Con ("bool", [])
let list element = Con ("list", [ element ])
let pair left right = Con ("pair", [ left; right ])
let ( @-> ) parameter result = Arrow (parameter, result)
let last_id = ref 0

let fresh level =
  incr last_id;
  Unknown (ref (Unbound { id = !last_id; level }))

let rec resolve = function
  | Unknown ({ contents = Link target } as variable) ->
    let target = resolve target in
    variable := Link target;
    target
  | ty -> ty

(* The occurs check also lowers levels, so that nothing reachable from an outer binding is generalised. *)
let rec check_occurs id level ty =
  match resolve ty with
  | Unknown ({ contents = Unbound other } as variable) ->
    if other.id = id then raise (Type_error Infinite_type);
    if other.level > level then variable := Unbound { id = other.id; level }
  | Con (_, arguments) -> List.iter (check_occurs id level) arguments
  | Arrow (parameter, result) ->
    check_occurs id level parameter;
    check_occurs id level result
  | Unknown _ | Generic _ -> ()

let rec unify a b =
  match resolve a, resolve b with
  | Unknown x, Unknown y when x == y -> ()
  | Unknown ({ contents = Unbound { id; level } } as variable), ty
  | ty, Unknown ({ contents = Unbound { id; level } } as variable) ->
    check_occurs id level ty;
    variable := Link ty
  | Con (name, arguments), Con (name', arguments') when name = name' -> List.iter2 unify arguments arguments'
  | Arrow (parameter, result), Arrow (parameter', result') ->
    unify parameter parameter';
    unify result result'
  | a, b -> raise (Type_error (Mismatch (a, b)))

let rec map_leaves f ty =
  match resolve ty with
  | Con (name, arguments) -> Con (name, List.map (map_leaves f) arguments)
  | Arrow (parameter, result) -> Arrow (map_leaves f parameter, map_leaves f result)
  | leaf -> f leaf

let generalise outer =
  map_leaves (function Unknown { contents = Unbound { id; level } } when level > outer -> Generic id | ty -> ty)

let instantiate level scheme =
  let copies = ref [] in
  let copy id =
    try List.assoc id !copies
    with Not_found ->
      let ty = fresh level in
      copies := (id, ty) :: !copies;
      ty
  in
  map_leaves (function Generic id -> copy id | ty -> ty) scheme

let rec infer env level = function
  | Int _ -> int
  | Bool _ -> bool
  | Var name ->
    (match Env.find_opt name env with
     | Some scheme -> instantiate level scheme
     | None -> raise (Type_error (Unbound_variable name)))
  | Fun (name, body) ->
    let parameter = fresh level in
    parameter @-> infer (Env.add name parameter env) level body
  | App (callee, argument) ->
    let callee_type = infer env level callee in
    let result = fresh level in
    unify callee_type (infer env level argument @-> result);
    result
  | Let (name, value, body) -> infer (Env.add name (generalise level (infer env (level + 1) value)) env) level body
  | Let_rec (name, value, body) ->
    let self = fresh (level + 1) in
    unify self (infer (Env.add name self env) (level + 1) value);
    infer (Env.add name (generalise level self) env) level body
  | If (condition, yes, no) ->
    unify bool (infer env level condition);
    let result = infer env level yes in
    unify result (infer env level no);
    result
  | Pair (left, right) ->
    let left_type = infer env level left in
    pair left_type (infer env level right)

let show ty =
  let names = Hashtbl.create 8 in
  let rec show ty =
    match resolve ty with
    | Con (name, []) -> name
    | Con (name, arguments) -> "(" ^ String.concat ", " (List.map show arguments) ^ ") " ^ name
    | Arrow (parameter, result) ->
      let left = show parameter in
      Printf.sprintf "(%s -> %s)" left (show result)
    | Generic id | Unknown { contents = Unbound { id; _ } } ->
      if not (Hashtbl.mem names id) then Hashtbl.add names id (Hashtbl.length names);
      "'t" ^ string_of_int (Hashtbl.find names id)
    | Unknown { contents = Link _ } -> assert false
  in
  show ty

let primitives =
  let a = Generic (-1) and b = Generic (-2) and c = Generic (-3) in
  [ "plus", int @-> int @-> int; "equal", a @-> a @-> bool; "nil", list a; "cons", a @-> list a @-> list a;
    "head", list a @-> a; "map", (a @-> b) @-> list a @-> list b; "first", pair a b @-> a; "second", pair a b @-> b;
    "fold", (a @-> b @-> a) @-> a @-> list b @-> a; "compose", (b @-> c) @-> (a @-> b) @-> a @-> c ]

let seed = ref 21

let random bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let pick choices = List.nth choices (random (List.length choices))
let call name arguments = List.fold_left (fun callee argument -> App (callee, argument)) (Var name) arguments

(* Most shapes are well typed whatever their parts are; the last two seldom are. *)
let rec random_term scope depth =
  if depth = 0 then
    match random 1000 with
    | 0 -> Var "missing"
    | n when n < 100 -> Int n
    | n when n < 200 -> Bool (n mod 2 = 0)
    | _ -> Var (pick scope)
  else
    let name = "x" ^ string_of_int depth in
    let outer = random_term scope (random depth) in
    let inner () = random_term (name :: scope) (depth - 1) in
    let sibling () = random_term scope (depth - 1) in
    match random 50 with
    | n when n < 14 -> Let (name, outer, inner ())
    | n when n < 20 -> Pair (outer, Fun (name, inner ()))
    | n when n < 26 -> App (Fun (name, inner ()), outer)
    | n when n < 32 -> call "map" [ Fun (name, inner ()); call "cons" [ outer; Var "nil" ] ]
    | n when n < 38 -> call (pick [ "first"; "second" ]) [ Pair (outer, sibling ()) ]
    | n when n < 43 -> Let_rec (name, Fun ("n", If (Bool true, outer, call name [ Var "n" ])), inner ())
    | n when n < 48 -> If (call "equal" [ outer; outer ], sibling (), call "head" [ Var "nil" ])
    | 48 -> App (outer, sibling ())
    | _ -> Fun (name, App (Var name, inner ()))

let digest h text = String.fold_left (fun h c -> (h * 31 + Char.code c) mod 1_000_000_007) h text

let () =
  let terms = int_of_string Sys.argv.(1) in
  let env = Env.of_seq (List.to_seq primitives) and scope = List.map fst primitives in
  let checksum = ref 0 and typed = ref 0 and unbound = ref 0 and mismatched = ref 0 and infinite = ref 0 in
  for i = 1 to terms do
    let counter, text =
      match infer env 0 (random_term scope (3 + i mod 8)) with
      | ty -> typed, show ty
      | exception Type_error (Unbound_variable name) -> unbound, name
      | exception Type_error (Mismatch (expected, found)) -> mismatched, show expected ^ " is not " ^ show found
      | exception Type_error Infinite_type -> infinite, ""
    in
    incr counter;
    checksum := digest !checksum text
  done;
  Printf.printf "typed %d, unbound %d, mismatched %d, infinite %d\n" !typed !unbound !mismatched !infinite;
  Printf.printf "variables %d, checksum %d\n" !last_id !checksum
