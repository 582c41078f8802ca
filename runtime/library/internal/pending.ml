(* The actions that interrupt a program: signal handlers, and finalisers. runtime/base/pending.py says when. *)

external on_pending : (unit -> unit) -> unit = "on_pending"

let signals = ref (fun () -> ())
let finalisers = ref (fun () -> ())
let run () = !signals (); !finalisers ()

(* A program that names this one polls in every loop. Either function may be called when nothing is due. *)
let on_signals dispatch = signals := dispatch; on_pending run
let on_finalisers dispatch = finalisers := dispatch; on_pending run
