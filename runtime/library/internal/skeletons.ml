(* Eden's farm and replicated workers. Tasks and results are streams in a strict program too. *)

open Ending
open Messaging
open Transfers
open Processes

let head cell = field cell 0
let tail cell = field cell 1

let rec mapped work tasks =
  let cell = force tasks in
  if is_int cell then cell
  else
    let task = head cell and rest = tail cell in
    let result = delay ((assume (force work) : value -> value) (if _by_need then task else force task)) in
    cons result (delay (mapped work rest))

let worker work tasks =
  field (start (new_process ()) (Some Stream) Stream (inspect (fun tasks -> mapped work tasks)) tasks) 0

(* A strict program takes each result in turn, so the exception that it sees is that of the first task to raise. *)
let finished results =
  let rec reversed onto cell = if is_int cell then onto else reversed (cons (head cell) onto) (tail cell) in
  let rec taken onto cell =
    let cell = force cell in
    if is_int cell then reversed cell onto else taken (cons (force (head cell)) onto) (tail cell)
  in
  assume (if _by_need then force results else taken (inspect 0) results)

(* The farm *)

let rec every step skipped tasks =
  let cell = force tasks in
  if is_int cell then cell
  else if skipped > 0 then every step (skipped - 1) (tail cell)
  else let rest = tail cell in cons (head cell) (delay (every step (step - 1) rest))

let rec in_turn waiting served =
  match waiting, served with
  | [], [] -> inspect 0
  | [], _ -> in_turn (reversed [] served) []
  | stream :: waiting, _ ->
    let cell = force stream in
    if is_int cell then cell else let rest = tail cell in cons (head cell) (delay (in_turn waiting (rest :: served)))

let farm count work tasks =
  let count : int = demanded count and work = inspect work and tasks = inspect tasks in
  let rec workers i =
    if i = count then [] else let results = worker work (delay (every count i tasks)) in results :: workers (i + 1)
  in
  let streams = workers 0 in
  finished (delay (in_turn streams []))

(* Replicated workers. A thread for each place in each worker's buffer takes a task, and waits for its result. The
   results are listed as the tasks are taken, on a channel from this process to itself. *)

type replica = { mutable inbox : value; mutable results : value; mutable is_told : bool }
type pool = { channel : int; listing : input; output : output; mutable tasks : value; mutable taken : int }

let assign pool replica task =
  let next = new_hole () and results = replica.results in
  fill replica.inbox (cons task next) false;
  replica.inbox <- next;
  replica.results <- delay (force (tail (force results)));
  let result = delay (force (head (force results))) in
  pool.output.sent <- pool.output.sent + overhead;
  append pool.channel pool.listing result overhead;
  Some result

let run_out pool replica ending is_failure =
  exclusively (fun here ->
      if not replica.is_told then fill replica.inbox (inspect 0) false;
      replica.is_told <- true;
      conclude here pool.channel ending is_failure;
      close_output here pool.channel pool.output)

let rec serve pool replica =
  await_credit pool.output;
  let taken, tasks = exclusively (fun _ -> (pool.taken, pool.tasks)) in
  match demand pool.output tasks with
  | exception raised -> run_out pool replica (inspect raised) true
  | cell when is_int cell -> run_out pool replica cell false
  | cell ->
    let assigned =
      exclusively (fun _ ->
          if pool.taken <> taken || not pool.output.is_open then None
          else (pool.taken <- taken + 1; pool.tasks <- tail cell; assign pool replica (head cell)))
    in
    (match assigned with Some result -> (try let _ = force result in () with _ -> ()) | None -> ());
    serve pool replica

let replicated count buffer work tasks =
  let count : int = demanded count and buffer : int = demanded buffer and work = inspect work in
  let replicas = make count None in
  for i = 0 to count - 1 do
    let inbox = new_hole () in
    set replicas i (Some { inbox; results = worker work inbox; is_told = false })
  done;
  let channel = new_numbers 1 and hole = new_hole () in
  let listing = { from = self (); hole; received = 0; credited = 0 } in
  exclusively (fun here -> add here.inputs channel listing);
  let pool = { channel; listing; output = open_output (self ()) channel; tasks = inspect tasks; taken = 0 } in
  for place = 0 to (count * buffer) - 1 do
    match get replicas (place mod count) with
    | Some replica -> in_thread (fun () -> serve pool replica)
    | None -> ()
  done;
  finished hole
