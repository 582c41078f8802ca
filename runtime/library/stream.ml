(** Streams, which are read once, from the front. *)

exception Failure
exception Error of string

(* Where items come from one at a time. [look] is given the position of the next one, and [drop] says whether [look] had
   been called for it. *)
type 'a _source = { kind : string; look : int -> 'a option; drop : unit -> bool }

type 'a _items =
  | Empty
  | Cons of 'a * 'a _items
  | Append of 'a _items * 'a _items
  | Later of 'a _items Lazy.t
  | Source of 'a _source

(* [sempty] is [None], so that it can have any type. *)
type 'a _state = { mutable taken : int; mutable items : 'a _items }
type 'a t = { _state : 'a _state option }

let _of_items items = { _state = Some { taken = 0; items } }
let _items stream = match stream._state with Some state -> state.items | None -> Empty
let count stream = match stream._state with Some state -> state.taken | None -> 0

(* Making streams *)

let from produce =
  let ahead = ref None in
  let look position =
    match !ahead with
    | Some item -> item
    | None -> let item = produce position in ahead := Some item; item
  in
  let drop () = match !ahead with Some _ -> ahead := None; true | None -> false in
  _of_items (Source { kind = "Sgen"; look; drop })

let of_list items = _of_items (List.fold_right (fun item rest -> Cons (item, rest)) items Empty)

let of_bytes bytes =
  let next = ref 0 in
  from (fun _ -> if !next < Bytes.length bytes then (incr next; Some (Bytes.get bytes (!next - 1))) else None)

let of_string text = of_bytes (Bytes.unsafe_of_string text)

let of_channel channel =
  let chunk = Bytes.create 4096 and next = ref 0 and stop = ref 0 in
  let look _ =
    if !next >= !stop then (stop := input channel chunk 0 (Bytes.length chunk); next := 0);
    if !stop = 0 then None else Some (Bytes.get chunk !next)
  in
  _of_items (Source { kind = "Sbuffio"; look; drop = (fun () -> !next < !stop && (incr next; true)) })

let sempty = { _state = None }
let ising item = _of_items (Cons (item, Empty))
let icons item stream = _of_items (Cons (item, _items stream))
let iapp front back = _of_items (Append (_items front, _items back))
let slazy make = _of_items (Later (lazy (_items (make ()))))
let lsing make = _of_items (Later (lazy (Cons (make (), Empty))))
let lcons make stream = _of_items (Later (lazy (Cons (make (), _items stream))))
let lapp make back = _of_items (Later (lazy (Append (_items (make ()), _items back))))

(* Reading them *)

(* The same items, as [Empty] or a [Cons]. *)
let rec _exposed position = function
  | (Empty | Cons _) as items -> items
  | Later items -> _exposed position (Lazy.force items)
  | Append (front, back) -> (
      match _exposed position front with
      | Cons (item, rest) -> Cons (item, Append (rest, back))
      | _ -> _exposed position back)
  | Source source as items -> (
      match source.look position with
      | Some item -> ignore (source.drop ()); Cons (item, items)
      | None -> Empty)

let rec _peek state =
  match state.items with
  | Empty -> None
  | Cons (item, _) -> Some item
  | Source source -> source.look state.taken
  | Later items -> state.items <- Lazy.force items; _peek state
  | Append _ -> state.items <- _exposed state.taken state.items; _peek state

let rec _junk state =
  match state.items with
  | Cons (_, rest) -> state.items <- rest; state.taken <- state.taken + 1
  | Source source when source.drop () -> state.taken <- state.taken + 1
  | _ -> if Option.is_some (_peek state) then _junk state

let peek stream = match stream._state with Some state -> _peek state | None -> None
let junk stream = Option.iter _junk stream._state
let next stream = match peek stream with Some item -> junk stream; item | None -> raise Failure
let empty stream = if Option.is_some (peek stream) then raise Failure

let rec iter visit stream =
  match peek stream with
  | Some item -> junk stream; (visit item : unit); iter visit stream
  | None -> ()

(* Takes the items, and then puts them back. *)
let npeek wanted stream =
  let rec take state wanted seen =
    match if wanted > 0 then _peek state else None with
    | Some item -> _junk state; take state (wanted - 1) (item :: seen)
    | None ->
      List.iter (fun item -> state.items <- Cons (item, state.items); state.taken <- state.taken - 1) seen;
      List.rev seen
  in
  match stream._state with Some state -> take state wanted [] | None -> []

let dump (print : 'a -> unit) stream =
  let rec show = function
    | Empty -> print_string "Sempty"
    | Cons (item, rest) -> print_string "Scons ("; print item; show_second rest
    | Append (front, back) -> print_string "Sapp ("; show front; show_second back
    | Later _ -> print_string "Slazy"
    | Source source -> print_string source.kind
  and show_second items = print_string ", "; show items; print_string ")" in
  print_string ("{count = " ^ string_of_int (count stream) ^ "; data = ");
  show (_items stream);
  print_endline "}"
