(* Stresses polymorphic comparison and hashing: compiles regular expressions to automata and searches text. *)

module States = Set.Make (Int)
module Char_map = Map.Make (Char)

type regex =
  | Empty
  | One_of of (char * char) list
  | Sequence of regex * regex
  | Either of regex * regex
  | Star of regex

exception Bad_pattern of string

let parse pattern =
  let rec alternatives input =
    match sequence input with
    | left, '|' :: rest ->
      let right, rest = alternatives rest in
      Either (left, right), rest
    | result -> result
  and sequence = function
    | ([] | ('|' | ')') :: _) as rest -> Empty, rest
    | input ->
      let first, rest = repetitions (atom input) in
      let others, rest = sequence rest in
      (if others = Empty then first else Sequence (first, others)), rest
  and repetitions = function
    | regex, '*' :: rest -> repetitions (Star regex, rest)
    | regex, '+' :: rest -> repetitions (Sequence (regex, Star regex), rest)
    | regex, '?' :: rest -> repetitions (Either (regex, Empty), rest)
    | result -> result
  and atom = function
    | '(' :: rest ->
      (match alternatives rest with
       | regex, ')' :: rest -> regex, rest
       | _ -> raise (Bad_pattern "unclosed group"))
    | '[' :: rest -> ranges [] rest
    | '.' :: rest -> One_of [ 'a', 'z'; '0', '9'; ' ', ' ' ], rest
    | [] | ('*' | '+' | '?') :: _ -> raise (Bad_pattern "nothing to repeat")
    | '\\' :: c :: rest | c :: rest -> One_of [ c, c ], rest
  and ranges found = function
    | ']' :: rest -> One_of found, rest
    | low :: '-' :: high :: rest -> ranges ((low, high) :: found) rest
    | c :: rest -> ranges ((c, c) :: found) rest
    | [] -> raise (Bad_pattern "unclosed class")
  in
  match alternatives (List.of_seq (String.to_seq pattern)) with
  | regex, [] -> regex
  | _ -> raise (Bad_pattern "unopened group")

module Nfa = struct
  type node = Accept | Consume of (char * char) list * int | Split of int * int
  type t = { nodes : node array; start : int }

  let of_regex regex =
    let table = Hashtbl.create 16 in
    let add node =
      let state = Hashtbl.length table in
      Hashtbl.add table state node;
      state
    in
    let rec build regex next =
      match regex with
      | Empty -> next
      | One_of ranges -> add (Consume (ranges, next))
      | Sequence (first, second) -> build first (build second next)
      | Either (left, right) ->
        let left = build left next in
        add (Split (left, build right next))
      | Star body ->
        let loop = add Accept in
        Hashtbl.replace table loop (Split (build body loop, next));
        loop
    in
    let start = build regex (add Accept) in
    { nodes = Array.init (Hashtbl.length table) (Hashtbl.find table); start }

  let rec close nfa state reached =
    if States.mem state reached then reached
    else
      let reached = States.add state reached in
      match nfa.nodes.(state) with
      | Split (left, right) -> close nfa left (close nfa right reached)
      | Accept | Consume _ -> reached

  let initial nfa = close nfa nfa.start States.empty
  let accepts nfa = States.exists (fun state -> nfa.nodes.(state) = Accept)

  let step nfa states c =
    let follow state reached =
      match nfa.nodes.(state) with
      | Consume (ranges, next) when List.exists (fun (low, high) -> low <= c && c <= high) ranges ->
        close nfa next reached
      | _ -> reached
    in
    States.fold follow states States.empty

  let matches nfa text = accepts nfa (String.fold_left (step nfa) (initial nfa) text)
end

let alphabet = "abcdefghijklmnopqrstuvwxyz0123456789 "

module Dfa = struct
  type state = { accepting : bool; mutable edges : int Char_map.t }

  let of_nfa nfa =
    let numbers = Hashtbl.create 64 and states = ref [] and pending = Queue.create () in
    let number subset =
      let key = States.elements subset in
      match Hashtbl.find_opt numbers key with
      | Some n -> n
      | None ->
        let n = Hashtbl.length numbers and state = { accepting = Nfa.accepts nfa subset; edges = Char_map.empty } in
        Hashtbl.add numbers key n;
        states := state :: !states;
        Queue.add (subset, state) pending;
        n
    in
    ignore (number (Nfa.initial nfa));
    while not (Queue.is_empty pending) do
      let subset, state = Queue.pop pending in
      String.iter
        (fun c ->
           let next = Nfa.step nfa subset c in
           if not (States.is_empty next) then state.edges <- Char_map.add c (number next) state.edges)
        alphabet
    done;
    Array.of_list (List.rev !states)

  module Signatures = Map.Make (struct
      type t = int * (char * int) list

      let compare = compare
    end)

  (* Splits classes of states by where their edges lead, until no class splits. *)
  let minimal_size dfa =
    let rec refine classes count =
      let classify (known, next) n =
        let signature = classes.(n), Char_map.bindings (Char_map.map (Array.get classes) dfa.(n).edges) in
        match Signatures.find_opt signature known with
        | Some existing -> (known, next), existing
        | None -> (Signatures.add signature next known, next + 1), next
      in
      let (_, count'), classes' = Array.fold_left_map classify (Signatures.empty, 0) (Array.mapi (fun n _ -> n) dfa) in
      if count' = count then count else refine classes' count'
    in
    refine (Array.map (fun state -> Bool.to_int state.accepting) dfa) 0

  let longest_match dfa text start =
    let rec run state position best =
      let best = if dfa.(state).accepting then Some position else best in
      if position = String.length text then best
      else
        match Char_map.find_opt text.[position] dfa.(state).edges with
        | Some next -> run next (position + 1) best
        | None -> best
    in
    run 0 start None

  let find_all dfa text =
    let rec from start found =
      if start >= String.length text then List.rev found
      else
        match longest_match dfa text start with
        | Some stop when stop > start -> from stop (String.sub text start (stop - start) :: found)
        | _ -> from (start + 1) found
    in
    from 0 []
end

let seed = ref 13

let random bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let random_char () = if random 5 = 0 then alphabet.[random (String.length alphabet)] else alphabet.[random 6]

let rec random_pattern depth =
  if depth = 0 then
    match random 10 with 0 -> "[a-c]" | 1 -> "[d-k0-9]" | 2 -> "." | _ -> String.make 1 (random_char ())
  else
    let left = random_pattern (depth - 1) in
    let right = random_pattern (random depth) in
    match random 8 with
    | 0 | 1 -> Printf.sprintf "(%s|%s)" left right
    | 2 -> Printf.sprintf "%s(%s)*" left right
    | 3 -> Printf.sprintf "(%s)+%s" left right
    | 4 -> Printf.sprintf "%s(%s)?" left right
    | _ -> left ^ right

let mix h x = (h * 31 + x) mod 1_000_000_007

let () =
  let patterns = int_of_string Sys.argv.(1) and line_count = int_of_string Sys.argv.(2) in
  let lines = List.init line_count (fun _ -> String.init (20 + random 60) (fun _ -> random_char ())) in
  let states = ref 0 and minimal = ref 0 and matches = ref 0 and checksum = ref 0 in
  for i = 1 to patterns do
    let nfa = Nfa.of_regex (parse (random_pattern (2 + i mod 6))) in
    let dfa = Dfa.of_nfa nfa in
    let found = List.concat_map (Dfa.find_all dfa) lines in
    List.iteri (fun rank piece -> if rank < 10 then assert (Nfa.matches nfa piece)) found;
    states := !states + Array.length dfa;
    minimal := !minimal + Dfa.minimal_size dfa;
    matches := !matches + List.length found;
    checksum := List.fold_left (fun h piece -> mix h (String.length piece)) !checksum found
  done;
  Printf.printf "%d states, %d when minimised\n%d matches, checksum %d\n" !states !minimal !matches !checksum
