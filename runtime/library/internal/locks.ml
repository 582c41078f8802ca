(* The library's locks, which cost a sequential program nothing. A thread may take one that it holds, and then
   releasing does nothing. *)

type ticket

external take : int -> ticket = "lock"
external release : ticket -> unit = "unlock"

let log = 0 (* as in runtime/sync/locks.py *)
let channels = 1
let atomics = 2
let processes = 3
