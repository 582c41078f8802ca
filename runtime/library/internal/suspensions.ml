(* A lazy value is a block that holds a thunk. One that `observe` made also holds the original. *)

exception Undefined

external contents : 'a lazy_t -> Ending.value = "field"
external evaluate : Ending.value -> 'a = "force"
external size : 'a lazy_t -> int = "size"
external original : 'a lazy_t -> 'a lazy_t = "field:1"
external is_ready_at : 'a lazy_t -> int -> bool = "is_ready_at"

let force (suspension : 'a lazy_t) : 'a = evaluate (contents suspension)
let rec is_val suspension = if size suspension = 1 then is_ready_at suspension 0 else is_val (original suspension)
