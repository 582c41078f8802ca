(** Last in, first out. *)

type 'a t = { mutable _items : 'a list; mutable _length : int }

exception Empty

let create () = { _items = []; _length = 0 }
let push item stack = stack._items <- item :: stack._items; stack._length <- stack._length + 1
let top stack = match stack._items with item :: _ -> item | [] -> raise Empty
let top_opt stack = match stack._items with item :: _ -> Some item | [] -> None

let pop stack =
  match stack._items with
  | item :: rest -> stack._items <- rest; stack._length <- stack._length - 1; item
  | [] -> raise Empty

let is_empty stack = stack._length = 0
let pop_opt stack = if is_empty stack then None else Some (pop stack)
let clear stack = stack._items <- []; stack._length <- 0
let copy stack = { stack with _items = stack._items }
let length stack = stack._length
let iter visit stack = List.iter visit stack._items

let fold combine initial stack =
  let rec from total = function [] -> total | item :: rest -> from (combine total item) rest in
  from initial stack._items

let to_seq stack = List.to_seq stack._items
let add_seq stack items = Seq.iter (fun item -> push item stack) items
let of_seq items = let stack = create () in add_seq stack items; stack

let _added_after_4_13 = ()

let drop stack = ignore (pop stack)
