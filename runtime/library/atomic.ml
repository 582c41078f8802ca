(** References whose updates are atomic, for what sparks share. *)

type 'a t = { mutable _value : 'a }

let make value = { _value = value }

let _update cell change =
  let ticket = Locks.take Locks.atomics in
  let old = cell._value in
  cell._value <- change old;
  Locks.release ticket;
  old

let get cell = _update cell (fun old -> old)
let set cell value = ignore (_update cell (fun _ -> value))
let exchange cell value = _update cell (fun _ -> value)
let compare_and_set cell seen value = _update cell (fun old -> if old == seen then value else old) == seen
let fetch_and_add cell amount = _update cell (fun old -> old + amount)
let incr cell = ignore (fetch_and_add cell 1)
let decr cell = ignore (fetch_and_add cell (-1))

let _added_after_4_13 = ()

let make_contended = make
