(* The messages between Eden's processes, and each process's own records. Messages wait in an outbox, and those for one
   process are sent together, as a batch.

   Like the other modules of Eden, this one sees thunks, so each [value] may be one. Nothing here runs in a program
   without threads. *)

open Ending

external enter : value -> value = "force"
external delay : value -> value = "delay"
external make : int -> 'a -> 'a array = "array_make"
external length : 'a array -> int = "array_length"
external get : 'a array -> int -> 'a = "array_unsafe_get"
external set : 'a array -> int -> 'a -> unit = "array_unsafe_set"

external self : unit -> int = "this_process"
external start_task : value -> bool = "start_task"
external nap : int -> unit = "nap"
external boxed_hole : unit -> value = "new_hole"
external fill : value -> value -> bool -> unit = "fill_hole"
external pack : value -> value array -> value array -> bool -> int = "pack"
external post : int -> bool -> unit = "post"

(* The optimiser takes a result, or what a mutable cell holds, to be evaluated. Here neither need be. *)
let force thunk = enter (inspect thunk)

(* A probe follows waits from channel to channel. It holds the channel that it began at and the one that it asks about,
   each with how much had come on it. *)
type probe = { origin : int; origin_received : int; asked : int; received : int; hops : int }

(* A channel's number is unique among all processes. *)
type message =
  | Item of int * value * int (* the next of a stream, with its weight *)
  | Last of int * value (* the whole value, or the end of a stream *)
  | Failed of int * exn
  | Split of int * int * int (* into the parts of a tuple: the first of their channels, and their count *)
  | Credit of int * int (* this weight of the stream has been used *)
  | Fetch of int * int * int (* a thunk that was lent, the process that asks, and the channel to answer on *)
  | Probe of probe
  | Stay (* a descendant has lent a thunk, which may need the input that comes from here *)
  | Done of int (* that process wants nothing more *)

(* As runtime/eden/router_link.py makes them. *)
type incoming = Silence | Gone of int * int | Messages of message list

external receive : int -> incoming = "receive"

type input = { from : int; mutable hole : value; mutable received : int; mutable credited : int }

type output = {
  target : int;
  mutable sent : int;
  mutable credit : int;
  mutable gate : value option; (* a hole, on which it waits for credit *)
  mutable demanded : value;
  mutable is_open : bool;
}

(* By channel, or by the number under which a thunk was lent. *)
type 'a table = (int * 'a) list array

type process = {
  parent : int; (* negative in the root *)
  inputs : input table;
  outputs : output table;
  lent : value table;
  children : unit table;
  mutable must_stay : bool;
  mutable owed : int; (* channels to the parent that are not finished *)
  mutable numbers : int;
  mutable outbox : (int * message) list; (* newest first *)
  mutable is_posting : bool;
  mutable is_leaving : bool;
}

external here : unit -> process = "process_value"
external set_here : process -> unit = "set_process_value"

let rec reversed onto = function [] -> onto | item :: rest -> reversed (item :: onto) rest

let buckets = 256
let bucket number = (number + (number lsr 32)) land (buckets - 1)

let find (table : 'a table) (number : int) =
  let rec among = function [] -> None | (key, item) :: rest -> if key = number then Some item else among rest in
  among (get table (bucket number))

let add (table : 'a table) number item = set table (bucket number) ((number, item) :: get table (bucket number))

let remove (table : 'a table) (number : int) =
  let rec without = function
    | [] -> []
    | ((key, _) as pair) :: rest -> if key = number then rest else pair :: without rest
  in
  set table (bucket number) (without (get table (bucket number)))

let iter (table : 'a table) visit =
  let rec each = function [] -> () | (key, item) :: rest -> visit key item; each rest in
  for position = 0 to buckets - 1 do each (get table position) done

(* Every use of the records is inside this, and waits for nothing there. *)
let exclusively work =
  let ticket = Locks.take Locks.processes in
  match work (here ()) with
  | result -> Locks.release ticket; result
  | exception raised -> Locks.release ticket; raise raised

let open_records parent =
  let table () = make buckets [] in
  set_here
    { parent; inputs = table (); outputs = table (); lent = table (); children = table (); must_stay = false;
      owed = 0; numbers = self () lsl 32; outbox = []; is_posting = false; is_leaving = false }

let new_numbers count = exclusively (fun here -> here.numbers <- here.numbers + count; here.numbers - count)
let new_hole () = field (boxed_hole ()) 0

(* Others would wait for ever for a thread that has failed, so its failure is the process's. *)
let in_thread (task : unit -> unit) =
  if not (start_task (delay (inspect (try task () with raised -> uncaught raised)))) then
    uncaught (Failure "Eden: no more threads can be started")

let expect from channel =
  let hole = new_hole () in
  exclusively (fun here -> add here.inputs channel { from; hole; received = 0; credited = 0 });
  hole

let finished_status = 113 (* as in runtime/eden/messages.py *)
let linger = 100 (* microseconds, in which the next batch can gather more *)

(* A thunk that is running cannot be copied. It is lent instead: a proxy fetches its value, if that is ever wanted. *)
let rec send ?(spare = 1) recipient is_start value =
  let owner = self () and first = new_numbers spare in
  let proxies = make spare (inspect 0) and originals = make spare (inspect 0) in
  for i = 0 to spare - 1 do set proxies i (delay (fetch owner (first + i))) done;
  let ticket = Locks.take Locks.log in (* so that the globals do not hold half an observation *)
  let used = pack value proxies originals is_start in
  Locks.release ticket;
  if used < 0 then send ~spare:(8 * spare) recipient is_start value
  else if used > 0 && not (here ()).must_stay then begin
    if (here ()).parent >= 0 then send (here ()).parent false (inspect (Messages [ Stay ]));
    (here ()).must_stay <- true;
    send ~spare recipient is_start value
  end
  else begin
    exclusively (fun here -> for i = 0 to used - 1 do add here.lent (first + i) (get originals i) done);
    post recipient is_start
  end

and fetch owner number =
  let channel = new_numbers 1 in
  let hole = expect owner channel in
  tell owner (Fetch (number, self (), channel));
  force hole

and tell recipient message =
  exclusively (fun here -> here.outbox <- (recipient, message) :: here.outbox; keep_posting here)

(* A thread posts what has gathered, one batch to each process. *)
and keep_posting here =
  if not here.is_posting then (in_thread post_all; here.is_posting <- true)

(* When the outbox is empty. A process that has lent a thunk stays, in case that is fetched. *)
and stop_posting here =
  if here.is_leaving then leave finished_status;
  here.is_posting <- false;
  if here.parent >= 0 && here.owed = 0 && not here.must_stay then begin
    here.is_leaving <- true;
    iter here.children (fun child () -> tell child (Done (self ())));
    tell here.parent (Done (self ()))
  end

and post_all () =
  let gathered =
    exclusively (fun here ->
        let gathered = here.outbox in
        here.outbox <- [];
        (match gathered with [] -> stop_posting here | _ -> ());
        gathered)
  in
  let rec split (recipient : int) theirs others = function
    | [] -> send recipient false (inspect (Messages theirs)); others
    | (target, message) :: rest when target = recipient -> split recipient (message :: theirs) others rest
    | other :: rest -> split recipient theirs (other :: others) rest
  in
  let rec post_each = function
    | [] -> ()
    | (recipient, _) :: _ as all -> post_each (reversed [] (split recipient [] [] all))
  in
  match gathered with
  | [] -> ()
  | _ ->
    Channels.flush_all ();
    post_each gathered;
    if (here ()).parent < 0 || (here ()).owed > 0 then nap linger;
    post_all ()

let death_of process status =
  let number = Numerals.string_of_int in
  let how =
    if status = 0xFFFF then [ "could not be started" ]
    else if status = 0xFFFE then [ "has died" ]
    else if status land 127 <> 0 then [ "was killed by signal "; number (status land 127) ]
    else [ "exited with status "; number (status lsr 8) ]
  in
  Failure (Text.join "" ("Eden process " :: number process :: " " :: how))
