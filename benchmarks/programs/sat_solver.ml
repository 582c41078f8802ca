(* Stresses mutable records, Stack, Queue and exceptions: DPLL with watched literals on random and pigeonhole CNF. *)

type truth = Unassigned | True | False

type variable = {
  mutable value : truth;
  mutable activity : float;
  mutable last_positive : bool;
  mutable positive_watchers : clause list;
  mutable negative_watchers : clause list;
}

and literal = { variable : variable; positive : bool }

(* A clause watches its first two literals. *)
and clause = literal array

type solver = {
  variables : variable array;
  trail : variable Stack.t;
  falsified : literal Queue.t;
  mutable bump : float;
}

type statistics = { mutable decisions : int; mutable propagations : int; mutable conflicts : int }

exception Conflict of clause
exception Satisfied

let statistics = { decisions = 0; propagations = 0; conflicts = 0 }
let negate literal = { literal with positive = not literal.positive }

let truth_of { variable; positive } =
  match variable.value with
  | Unassigned -> Unassigned
  | True -> if positive then True else False
  | False -> if positive then False else True

let watchers { variable; positive } = if positive then variable.positive_watchers else variable.negative_watchers

let set_watchers { variable; positive } clauses =
  if positive then variable.positive_watchers <- clauses else variable.negative_watchers <- clauses

let watch literal clause = set_watchers literal (clause :: watchers literal)

let assign solver literal =
  literal.variable.value <- (if literal.positive then True else False);
  literal.variable.last_positive <- literal.positive;
  Stack.push literal.variable solver.trail;
  Queue.add (negate literal) solver.falsified

let undo_to solver depth =
  Queue.clear solver.falsified;
  while Stack.length solver.trail > depth do
    (Stack.pop solver.trail).value <- Unassigned
  done

let swap clause i j =
  let saved = clause.(i) in
  clause.(i) <- clause.(j);
  clause.(j) <- saved

let rec find_replacement clause i =
  if i = Array.length clause then None
  else if truth_of clause.(i) <> False then Some i
  else find_replacement clause (i + 1)

(* Moves the watch off a literal that became false, or else draws the clause's consequence. *)
let revisit solver literal clause =
  if clause.(0).variable == literal.variable then swap clause 0 1;
  match truth_of clause.(0) with
  | True -> watch literal clause
  | other ->
    match find_replacement clause 2 with
    | Some i ->
      swap clause 1 i;
      watch clause.(1) clause
    | None ->
      watch literal clause;
      if other = False then raise (Conflict clause);
      statistics.propagations <- statistics.propagations + 1;
      assign solver clause.(0)

let propagate solver =
  while not (Queue.is_empty solver.falsified) do
    let literal = Queue.pop solver.falsified in
    let rec visit = function
      | [] -> ()
      | clause :: rest ->
        match revisit solver literal clause with
        | () -> visit rest
        | exception (Conflict _ as conflict) ->
          set_watchers literal (List.rev_append rest (watchers literal));
          raise conflict
    in
    let clauses = watchers literal in
    set_watchers literal [];
    visit clauses
  done

let blame solver clause =
  statistics.conflicts <- statistics.conflicts + 1;
  Array.iter (fun { variable; _ } -> variable.activity <- variable.activity +. solver.bump) clause;
  solver.bump <- solver.bump *. 1.02;
  if solver.bump > 1e50 then begin
    Array.iter (fun variable -> variable.activity <- variable.activity /. solver.bump) solver.variables;
    solver.bump <- 1.
  end

let most_active solver =
  let better best variable =
    match best with
    | _ when variable.value <> Unassigned -> best
    | Some leader when leader.activity >= variable.activity -> best
    | _ -> Some variable
  in
  Array.fold_left better None solver.variables

let rec search solver =
  match most_active solver with
  | None -> raise Satisfied
  | Some variable ->
    let depth = Stack.length solver.trail in
    let attempt literal =
      statistics.decisions <- statistics.decisions + 1;
      assign solver literal;
      (match propagate solver with () -> search solver | exception Conflict clause -> blame solver clause);
      undo_to solver depth
    in
    let preferred = { variable; positive = variable.last_positive } in
    attempt preferred;
    attempt (negate preferred)

(* A formula lists clauses of two or more distinct variables, numbered from 1 and negative when negated. *)
let solve formula =
  let count = List.fold_left (List.fold_left (fun highest n -> max highest (abs n))) 0 formula in
  let fresh _ =
    { value = Unassigned; activity = 0.; last_positive = false; positive_watchers = []; negative_watchers = [] }
  in
  let variables = Array.init count fresh in
  let add_clause numbers =
    let clause = Array.of_list (List.map (fun n -> { variable = variables.(abs n - 1); positive = n > 0 }) numbers) in
    Array.iter (fun { variable; _ } -> variable.activity <- variable.activity +. 1.) clause;
    watch clause.(0) clause;
    watch clause.(1) clause
  in
  List.iter add_clause formula;
  match search { variables; trail = Stack.create (); falsified = Queue.create (); bump = 1. } with
  | () -> None
  | exception Satisfied -> Some (Array.map (fun variable -> variable.value = True) variables)

let satisfies model = List.for_all (List.exists (fun n -> model.(abs n - 1) = (n > 0)))

let seed = ref 29

let random bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

(* At 4.26 clauses a variable, about half of the formulas can be satisfied. *)
let random_formula variables =
  let rec clause chosen =
    if List.length chosen = 3 then chosen
    else
      let n = 1 + random variables in
      if List.mem n chosen || List.mem (-n) chosen then clause chosen
      else clause ((if random 2 = 0 then n else -n) :: chosen)
  in
  List.init (variables * 426 / 100) (fun _ -> clause [])

let pigeonhole holes =
  let sits pigeon hole = pigeon * holes + hole + 1 in
  let constraints pigeon =
    let apart other = List.init holes (fun hole -> [ -sits pigeon hole; -sits other hole ]) in
    List.init holes (sits pigeon) :: List.concat (List.init pigeon apart)
  in
  List.concat (List.init (holes + 1) constraints)

let () =
  let formulas = int_of_string Sys.argv.(1) and variables = int_of_string Sys.argv.(2) in
  let satisfiable = ref 0 and checksum = ref 0 in
  for i = 1 to formulas do
    let formula = if i mod 4 = 0 then pigeonhole (2 + variables / 20) else random_formula variables in
    match solve formula with
    | None -> ()
    | Some model ->
      assert (satisfies model formula);
      incr satisfiable;
      checksum := Array.fold_left (fun h bit -> (h * 31 + Bool.to_int bit) mod 1_000_000_007) !checksum model
  done;
  Printf.printf "%d of %d satisfiable, checksum %d\n" !satisfiable formulas !checksum;
  Printf.printf "%d decisions, %d propagations, %d conflicts\n" statistics.decisions statistics.propagations
    statistics.conflicts
