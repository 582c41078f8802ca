(* Starting a process, and handling its messages. Programs call in through Eden, so any argument may be a thunk. *)

open Ending
open Messaging
open Transfers

external thread_count : unit -> int = "thread_count"
external rank_count : unit -> int = "rank_count"
external new_process : unit -> int = "new_process"
external process_value : unit -> value = "process_value"
external is_awaited : value -> bool = "is_awaited"
external waits_for : value -> value -> bool = "waits_for"
external suspended : value -> value = "block:246"

type 'a described

external described : unit -> 'a described = "descriptor"

let are_real () = thread_count () > 0
let processors () = if rank_count () > 1 then rank_count () else if are_real () then thread_count () else 1
let demanded argument = assume (force (inspect argument))

(* Deadlocks are found as in Chandy, Misra and Haas, "Distributed Deadlock Detection". A probe goes on only while
   nothing is in flight on the channel, and its sender waits for another. If it comes back, none of them can go on. *)

let most_hops = 10_000

let send_probes here =
  iter here.inputs (fun channel { from; hole; received; _ } ->
      if is_awaited hole then
        tell from (Probe { origin = channel; origin_received = received; asked = channel; received; hops = 0 }))

let pass_on here (probe : probe) =
  match find here.outputs probe.asked with
  | Some output when output.sent = probe.received && probe.hops < most_hops ->
    iter here.inputs (fun channel { from; hole; received; _ } ->
        if is_awaited hole && waits_for output.demanded hole then
          if channel <> probe.origin then
            tell from (Probe { probe with asked = channel; received; hops = probe.hops + 1 })
          else if received = probe.origin_received then conclude here channel (inspect Suspensions.Undefined) true)
  | _ -> ()

(* Reading *)

let forget here (process : int) =
  remove here.children process;
  iter here.outputs (fun channel output -> if output.target = process then close_output here channel output)

let handle_message here = function
  | Item (channel, item, weight) -> (
      match find here.inputs channel with Some input -> append channel input item weight | None -> ())
  | Last (channel, value) -> conclude here channel value false
  | Failed (channel, raised) -> conclude here channel (inspect raised) true
  | Split (channel, first, count) -> split here channel first count
  | Credit (channel, used) -> (
      match find here.outputs channel with
      | Some output when used > output.credit -> output.credit <- used; open_gate output
      | _ -> ())
  | Fetch (number, asker, channel) -> (
      match find here.lent number with
      | Some thunk ->
        let output = open_output asker channel in
        in_thread (fun () -> send_outermost channel output thunk)
      | None -> ())
  | Probe probe -> pass_on here probe
  | Stay ->
    if here.parent >= 0 && not here.must_stay then tell here.parent Stay;
    here.must_stay <- true
  | Done process -> forget here process

let handle_death here (process : int) status =
  iter here.inputs (fun channel input ->
      if input.from = process then conclude here channel (inspect (death_of process status)) true);
  forget here process

let first_pause = 20 (* milliseconds between two rounds of probes, which grows while nothing else comes *)
let longest_pause = 1280
let now () = System.clock System.steady_time / 1_000_000

(* Tells whether there was anything but probes. *)
let receive_once patience =
  let rec each here is_news = function
    | [] -> is_news
    | message :: rest -> handle_message here message; each here (match message with Probe _ -> is_news | _ -> true) rest
  in
  match receive patience with
  | Silence -> false
  | Gone (process, status) -> exclusively (fun here -> handle_death here process status); true
  | Messages messages -> exclusively (fun here -> each here false messages)

let rec receive_and_probe pause due =
  let is_news = receive_once (due - now ()) in
  let pause = if is_news then first_pause else pause and time = now () in
  if time < due then receive_and_probe pause (if time + pause < due then time + pause else due)
  else begin
    exclusively send_probes;
    receive_and_probe (if pause < longest_pause then 2 * pause else pause) (time + pause)
  end

let read_for_ever () : unit = receive_and_probe first_pause (now () + first_pause)

(* Starting *)

external change_folder : string -> int = "sys_chdir"
external copy_folder : bytes -> int = "sys_getcwd"

let current_folder () = match System.text_from copy_folder with Ok path -> path | Error _ -> "."

(* Another machine may not have the parent's folder. The process then stays where its rank began. *)
let be_child parent folder input output output_manner work argument =
  begin_anew (self ());
  let _ = change_folder folder in
  open_records parent;
  let argument = if input < 0 then argument else expect parent input in
  let result = delay ((assume (force work) : value -> value) argument) in
  start_sending output (open_output parent output) output_manner result;
  inspect (try read_for_ever () with raised -> uncaught raised)

(* Gives a lazy value for the result. Without a manner, the argument is ready, and goes along with the function. *)
let start child input_manner output_manner work argument =
  let ticket = Locks.take Locks.processes in
  let is_first = is_int (process_value ()) in
  if is_first then open_records (-1);
  Locks.release ticket;
  if is_first then in_thread read_for_ever;
  let parent = self () and output = new_numbers 2 and folder = current_folder () in
  let result = suspended (expect child output) in
  exclusively (fun here -> add here.children child ());
  Channels.flush_all ();
  (match input_manner with
   | None -> send child true (delay (be_child parent folder (-1) output output_manner work argument))
   | Some manner ->
     let sender = open_output child (output + 1) in
     send child true (delay (be_child parent folder (output + 1) output output_manner work (inspect 0)));
     start_sending (output + 1) sender manner argument);
  result

let rec manner_at (types : Observing.descriptor) place =
  match get types.shapes place with
  | Hidden i -> manner_at (assume (field types.hidden i)) 0
  | Variant ([| "[]" |], [| { name = "::"; places = [| _; tail |]; _ } |]) when tail = place -> Stream
  | Variant (_, [| { name = ","; places; _ } |]) ->
    let manners = make (length places) Whole in
    for i = 0 to length places - 1 do set manners i (manner_at types (get places i)) done;
    Parts manners
  | _ -> Whole

(* In a strict program the argument is whole already, and so is the result by the time that there is one. *)
let instantiate child (types : Observing.descriptor) work argument =
  match get types.shapes 0 with
  | _ when not (are_real ()) -> suspended (delay ((assume (force work) : value -> value) argument))
  | Function (input, output) when (if _by_need then true else false) ->
    start child (Some (manner_at types input)) (manner_at types output) work argument
  | _ -> start child None Whole work argument

let spawn types work argument = assume (instantiate (new_process ()) (demanded types) (inspect work) (inspect argument))
