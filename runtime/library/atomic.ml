(** References with compound updates. Programs run on one thread, so each is atomic. *)

type 'a t = { mutable _value : 'a }

let make value = { _value = value }
let get cell = cell._value
let set cell value = cell._value <- value
let exchange cell value = let old = get cell in set cell value; old
let compare_and_set cell seen value = get cell == seen && (set cell value; true)
let fetch_and_add cell amount = exchange cell (get cell + amount)
let incr cell = set cell (get cell + 1)
let decr cell = set cell (get cell - 1)
