(** First in, first out. *)

type 'a _link = End | Link of { item : 'a; mutable next : 'a _link }
type 'a t = { mutable _length : int; mutable _front : 'a _link; mutable _back : 'a _link }

exception Empty

let create () = { _length = 0; _front = End; _back = End }
let clear queue = queue._length <- 0; queue._front <- End; queue._back <- End

let _attach queue first last count =
  (match queue._back with End -> queue._front <- first | Link back -> back.next <- first);
  queue._back <- last;
  queue._length <- queue._length + count

let add item queue = let link = Link { item; next = End } in _attach queue link link 1
let push = add
let peek queue = match queue._front with Link { item; _ } -> item | End -> raise Empty
let top = peek

let take queue =
  match queue._front with
  | End -> raise Empty
  | Link { item; next = End } -> clear queue; item
  | Link { item; next } -> queue._front <- next; queue._length <- queue._length - 1; item

let pop = take
let is_empty queue = queue._length = 0
let length queue = queue._length
let peek_opt queue = if is_empty queue then None else Some (peek queue)
let take_opt queue = if is_empty queue then None else Some (take queue)

let fold combine initial queue =
  let rec from total = function End -> total | Link { item; next } -> from (combine total item) next in
  from initial queue._front

let iter visit queue = fold (fun () item -> visit item) () queue
let copy queue = let other = create () in iter (fun item -> add item other) queue; other

let transfer source target =
  if source._length > 0 then (_attach target source._front source._back source._length; clear source)

let to_seq queue = Seq.unfold (function End -> None | Link { item; next } -> Some (item, next)) queue._front
let add_seq queue items = Seq.iter (fun item -> add item queue) items
let of_seq items = let queue = create () in add_seq queue items; queue

let _added_after_4_13 = ()

let drop queue = ignore (take queue)
