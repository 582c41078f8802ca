(** Processes, each with a heap of its own, and skeletons made of them. *)

type ('a, 'b) process = { _work : 'a -> 'b; _type : ('a -> 'b) Processes.described }

let process work = { _work = work; _type = Processes.described () }

(** Starts a process at once. Its result is waited for when it is forced. *)
let spawn process (argument : 'a) : 'b lazy_t =
  Processes.spawn (process : ('a, 'b) process)._type process._work argument

let instantiate process argument = Lazy.force (spawn process argument)

(** The number of this process. The one that runs the top level is 0. *)
let self () = Messaging.self ()

(** The MPI ranks, or else the threads that are kept busy. *)
let processors () = Processes.processors ()

(** One process for each element. *)
let map_par work items =
  let started = List.map (spawn (process work)) items in
  _seq (List.iter ignore started) (List.map Lazy.force started)

let _positive name count = if count < 1 then invalid_arg name else count

(** The elements are dealt round the processes in turn. *)
let map_farm ?(processes = processors ()) (work : 'a -> 'b) (items : 'a list) : 'b list =
  let count = _positive "Eden.map_farm" processes in
  _seq count (if Processes.are_real () then Skeletons.farm count work items else List.map work items)

(** Replicated workers: each holds [buffer] elements, and is given another as it finishes one. *)
let map_rw ?(processes = processors ()) ?(buffer = 2) (work : 'a -> 'b) (items : 'a list) : 'b list =
  let count = _positive "Eden.map_rw" processes and buffer = _positive "Eden.map_rw" buffer in
  _seq (count + buffer)
    (if Processes.are_real () then Skeletons.replicated count buffer work items else List.map work items)

(** [process], observing what the child uses and what it produces. *)
let processObs (label : string) (work : 'a -> 'b) : ('a, 'b) process =
  let described : ('a -> 'b) Processes.described = Processes.described () in
  { _work = (fun argument -> Observed_processes.serve described label work argument); _type = described }

(** [spawn], observing what the parent produces and what it uses. *)
let spawnObs (label : string) process (argument : 'a) : 'b lazy_t =
  Observed_processes.spawn (process : ('a, 'b) process)._type label process._work argument

let instProcessObs label process argument = Lazy.force (spawnObs label process argument)
