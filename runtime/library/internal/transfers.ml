(* The two ends of a channel. The sending end is a thread that evaluates a value and sends it. The receiving end is a
   hole: a thunk that is marked as running, so that a thread that forces it blocks until a message gives its value. *)

open Ending
open Messaging

external cons : value -> value -> value = "block"
external unevaluated_in : value -> value array = "unevaluated_in"
external weight_of : value -> int = "weight_of"

type manner = Whole | Stream | Parts of manner array

(* A stream runs ahead of its consumer by at most [window]. An element weighs its bytes, and [overhead] more. *)
let window = 4 * 1024 * 1024
let overhead = 256

(* Sending *)

let open_output target channel =
  let output = { target; sent = 0; credit = 0; gate = None; demanded = inspect 0; is_open = true } in
  exclusively (fun here ->
      add here.outputs channel output;
      if target = here.parent then here.owed <- here.owed + 1);
  output

let open_gate output =
  match output.gate with Some hole -> output.gate <- None; fill hole (inspect 0) false | None -> ()

let close_output here channel output =
  if output.is_open then begin
    output.is_open <- false;
    open_gate output;
    remove here.outputs channel;
    if output.target = here.parent then here.owed <- here.owed - 1;
    keep_posting here (* which is also how a process comes to end *)
  end

(* What Format holds in a process is printed before its last result arrives. *)
let finish channel output message =
  if output.target = (here ()).parent && (here ()).owed = 1 then (try !before_flushing () with _ -> ());
  exclusively (fun here -> if output.is_open then (tell output.target message; close_output here channel output))

let await_credit output =
  let gate =
    exclusively (fun _ ->
        (match output.gate with
         | None when output.is_open && output.sent - output.credit > window -> output.gate <- Some (new_hole ())
         | _ -> ());
        output.gate)
  in
  match gate with Some hole -> let _ = force hole in () | None -> ()

(* The thunk is noted for probes. *)
let demand output thunk =
  output.demanded <- thunk;
  let value = force thunk in
  output.demanded <- inspect 0;
  value

(* A part that raises keeps its exception, and travels with it. *)
let rec evaluate_fully output thunk =
  match demand output thunk with
  | exception _ -> ()
  | value ->
    if _by_need then
      if not (is_int value) then begin
        let thunks = unevaluated_in value in
        let last = length thunks - 1 in
        for i = last downto 1 do evaluate_fully output (get thunks i) done;
        if last >= 0 then evaluate_fully output (get thunks 0)
      end

let rec send_stream channel output cell =
  match demand output cell with
  | exception raised -> finish channel output (Failed (channel, raised))
  | cell when is_int cell -> finish channel output (Last (channel, cell))
  | cell ->
    let item = field cell 0 and rest = field cell 1 in
    evaluate_fully output item;
    let weight = if is_int item then overhead else overhead + weight_of item in
    exclusively (fun _ ->
        output.sent <- output.sent + weight;
        if output.is_open then tell output.target (Item (channel, item, weight)));
    if output.sent - output.credit > window then await_credit output;
    if output.is_open then send_stream channel output rest

let rec send_on channel output manner thunk =
  match manner with
  | Stream -> send_stream channel output thunk
  | Whole | Parts _ -> (
      match demand output thunk, manner with
      | exception raised -> finish channel output (Failed (channel, raised))
      | tuple, Parts manners ->
        let first = new_numbers (length manners) in
        let outputs = make (length manners) output in
        for i = 0 to length manners - 1 do set outputs i (open_output output.target (first + i)) done;
        finish channel output (Split (channel, first, length manners));
        for i = 0 to length manners - 1 do
          start_sending (first + i) (get outputs i) (get manners i) (field tuple i)
        done
      | value, _ -> evaluate_fully output value; finish channel output (Last (channel, value)))

and start_sending channel output manner thunk = in_thread (fun () -> send_on channel output manner thunk)

(* For a thunk that was lent, which goes as it is once it has a value. *)
let send_outermost channel output thunk =
  finish channel output (try Last (channel, demand output thunk) with raised -> Failed (channel, raised))

(* Receiving, with the records locked *)

(* Now and then a tail is a thunk that gives credit. It may be copied, so it holds nothing of this process's. *)
let append channel input item weight =
  let hole = input.hole and next = new_hole () and from = input.from and received = input.received + weight in
  input.hole <- next;
  input.received <- received;
  if received - input.credited < window / 4 then fill hole (cons item next) false
  else begin
    input.credited <- received;
    fill hole (cons item (delay (tell from (Credit (channel, received)); force next))) false
  end

let conclude here channel value is_failure =
  match find here.inputs channel with
  | Some input -> remove here.inputs channel; fill input.hole value is_failure
  | None -> ()

let split here channel first count =
  match find here.inputs channel with
  | Some input ->
    let tuple = make count (inspect 0) in
    for i = 0 to count - 1 do set tuple i (expect input.from (first + i)) done;
    conclude here channel (inspect tuple) false
  | None -> ()
