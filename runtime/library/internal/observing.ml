(* `observe`, by the rules of Encina, "Formalizando el proceso de depuración en programación funcional paralela y
   perezosa", chapter 6. An observed value is a copy whose parts record their own demand, under its line of the log.
   This module sees thunks, so each [value] that it is given may be one. *)

open Ending

(* What frontend/lowering/descriptors.py makes. An [int] in a shape is the place of another, and the first is the whole. *)
type case = { number : int; name : string; form : int; first : int; places : int array; is_mutable : bool }

type shape =
  | Abstract | Int | Char | Float | String | Bytes | Int32 | Int64 | Nativeint
  | Hidden of int
  | Function of int * int
  | Lazy of int
  | Array of int
  | Variant of string array * case array (* also tuples and records *)
  | Tagged of case array
  | Extensible of case array

(* [is_plain]: there is no function or lazy value in it. *)
type descriptor = { shapes : shape array; is_plain : bool; hidden : value }

external open_log : unit -> unit = "log_open"
external event : int -> int -> int -> int = "log_event"
external number_event : int -> int -> int -> int64 -> int = "log_number"
external text_event : int -> int -> int -> int -> string -> int = "log_text"

external force : value -> value = "force"
external delay : value -> value = "delay"
external is_ready_at : value -> int -> bool = "is_ready_at"
external copy : value -> value = "duplicate"
external put : value -> int -> value -> unit = "array_unsafe_set"
external boxed_at : value -> int -> value = "array_unsafe_get"
external held_by : value -> value -> value = "held_by"
external lazy_with_original : value -> value -> value = "block:246"
external at : 'a array -> int -> 'a = "array_unsafe_get"
external count : 'a array -> int = "array_length"

(* The kinds and forms of runtime/observe/log_format.py. Once the log has stopped, every line is negative. *)
let observe_kind = 1
let enter_kind = 2
let fun_kind = 4
let also_kind = 5
let function_kind = 6
let cons_kind form = 3 + (form lsl 8)

let constructor_form = 0
let array_form = 3
let string_form = 4
let bytes_form = 5
let int_form = 6
let char_form = 7
let float_form = 8
let int32_form = 9
let int64_form = 10
let nativeint_form = 11

let cons parent port form arity name = text_event (cons_kind form) parent port arity name
let atom parent port form text = let _ = cons parent port form 0 text in ()
let word parent port name = atom parent port constructor_form name
let number parent port form bits = let _ = number_event (cons_kind form) parent port bits in ()

(* Whatever writes an event holds the lock, which also guards [Ancestors]. *)
let exclusively write = let ticket = Locks.take Locks.log in let line : int = write () in Locks.release ticket; line
let entered parent port = exclusively (fun () -> event enter_kind parent port) >= 0

let scalar shape parent port value =
  match shape with
  | Int -> number parent port int_form (Wide.of_int (assume value))
  | Char -> number parent port char_form (Wide.of_int (assume value))
  | Int32 -> number parent port int32_form (Wide.shift_right (assume value) 32)
  | Int64 -> number parent port int64_form (assume value)
  | Nativeint -> number parent port nativeint_form (Wide.of_nativeint (assume value))
  | Bytes -> atom parent port bytes_form (assume value)
  | _ when is_int value -> word parent port "<abstr>"
  | _ when tag value = string_tag -> atom parent port string_form (assume value)
  | _ when tag value = float_tag -> number parent port float_form (Wide.bits_of_float (assume value))
  | _ -> word parent port (if tag value > weak_tag then "<fun>" else "<abstr>")

let rec find cases wanted i = if i = count cases || (at cases i).number = wanted then i else find cases wanted (i + 1)

(* An observed function is [caller] applied to one of these. *)
type watched = { types : descriptor; argument : int; result : int; observers : (int * int) list; original : value }

let caller = ref (inspect 0)

let watch_function types argument result observer original =
  let inner = held_by !caller original in
  let watched =
    if is_int inner then { types; argument; result; observers = [ observer ]; original }
    else
      let inner : watched = assume inner in
      { inner with observers = observer :: inner.observers }
  in
  (assume !caller : watched -> value) watched

type manner =
  | On_demand
  | Whole (* at once, but the functions and lazy values in it are then watched *)
  | Snapshot (* at once, as far as it is evaluated, and never copied: it is inside something mutable, or is plain *)

(* For the arguments of an exception whose declaration is not known. *)
let guessed = { shapes = [| Int; Abstract |]; is_plain = true; hidden = inspect 0 }

(* Records a value that has just been reached, and gives what stands for it, except in a snapshot. The caller leaves
   the ancestors that it enters. *)
let rec show manner types place parent port value =
  match at types.shapes place with
  | _ when manner = Whole && types.is_plain -> let _ = show Snapshot types place parent port value in value
  | Hidden i -> show manner (assume (field types.hidden i)) 0 parent port value
  | Function (argument, result) when manner <> Snapshot ->
    if event function_kind parent port < 0 then value else watch_function types argument result (parent, port) value
  | Variant (names, _) when is_int value -> word parent port (at names (assume value)); value
  | Variant (_, cases) -> block manner types (at cases (if count cases = 1 then 0 else tag value)) parent port value
  | Tagged cases ->
    let i = find cases (assume (if is_int value then value else field value 0)) 0 in
    if i < count cases then block manner types (at cases i) parent port value else (word parent port "<abstr>"; value)
  | Extensible cases ->
    let i = find cases (assume (field value 0)) 0 in
    if i < count cases then block manner types (at cases i) parent port value else unknown_exception parent port value
  | Array element ->
    within parent port value (fun () ->
        let line = cons parent port array_form (size value) "" in
        for i = 0 to size value - 1 do
          let _ = part Snapshot types element line (i + 1) value i in ()
        done;
        value)
  | Lazy inner -> suspension manner types inner parent port value
  | shape -> scalar shape parent port value; value

and within parent port value work =
  if Ancestors.enter value then work () else (word parent port "<cycle>"; value)

(* What stands for that field, or 0 if it can stay. *)
and part manner types place line port value i =
  if tag value = flat_tag then (if entered line port then scalar Float line port (boxed_at value i); inspect 0)
  else if is_ready_at value i && entered line port then
    let before = force (field value i) and depth = !Ancestors.depth in
    let after = show manner types place line port before in
    Ancestors.leave_to depth;
    if manner = Snapshot || after == before then inspect 0 else after
  else inspect 0

and block manner types case parent port value =
  let arity = count case.places in
  if arity = 0 then (word parent port case.name; value)
  else if manner = On_demand && not case.is_mutable then begin
    let line = cons parent port case.form arity case.name and made = copy value in
    for i = 0 to arity - 1 do
      let place = at case.places i and original = field value (case.first + i) in
      put made (case.first + i) (delay (watch types place line (i + 1) original))
    done;
    made
  end
  else if not (Ancestors.enter value) then (word parent port "<cycle>"; value)
  else if manner = Snapshot then snapshot types case (cons parent port case.form arity case.name) 0 value
  else if case.is_mutable then let _ = snapshot types case (cons parent port case.form arity case.name) 0 value in value
  else begin
    let line = cons parent port case.form arity case.name and made = ref value in
    for i = 0 to arity - 1 do
      let changed = part manner types (at case.places i) line (i + 1) value (case.first + i) in
      if not (is_int changed) then begin
        if !made == value then made := copy value;
        put !made (case.first + i) changed
      end
    done;
    !made
  end

(* The last field is a tail call, so a list takes no stack. *)
and snapshot types case line i value =
  let index = case.first + i and place = at case.places i in
  if i + 1 < count case.places then
    let _ = part Snapshot types place line (i + 1) value index in
    snapshot types case line (i + 1) value
  else if tag value = flat_tag then part Snapshot types place line (i + 1) value index
  else if is_ready_at value index && entered line (i + 1) then
    show Snapshot types place line (i + 1) (force (field value index))
  else value

and unknown_exception parent port value =
  let line = cons parent port constructor_form (size value - 2) (assume (field value 1)) in
  for i = 2 to size value - 1 do
    let is_number = is_ready_at value i && is_int (force (field value i)) in
    let _ = part Snapshot guessed (if is_number then 0 else 1) line (i - 1) value i in ()
  done;
  value

and suspension manner types place parent port value =
  if manner = Snapshot || (manner = Whole && is_ready_at value 0) then
    within parent port value (fun () ->
        let changed = part manner types place (cons parent port constructor_form 1 "lazy") 1 value 0 in
        if is_int changed then value else lazy_with_original changed value)
  else
    let line = cons parent port constructor_form 1 "lazy" and original = field value 0 in
    lazy_with_original (delay (watch types place line 1 original)) value

(* Showing a deep value must not be what overflows the stack. *)
and reached types place parent port value =
  let ticket = Locks.take Locks.log in
  Ancestors.forget ();
  match show (if _by_need then On_demand else Whole) types place parent port value with
  | shown -> if !Ancestors.depth > 0 then Ancestors.leave_to 0; Locks.release ticket; shown
  | exception Stack_overflow -> Locks.release ticket; value

and watch types place parent port thunk =
  if entered parent port then reached types place parent port (force thunk) else force thunk

let call { types; argument; result; observers; original } given =
  let original : value -> value = assume original in
  let rec record kind = function
    | [] -> -1
    | (parent, port) :: others -> let line = event kind parent port in let _ = record also_kind others in line
  in
  let line = exclusively (fun () -> record fun_kind observers) in
  if line < 0 then original given
  else
    let given = if _by_need then delay (watch types argument line 0 given) else watch types argument line 0 given in
    if entered line 1 then reached types result line 1 (original given) else original given

let started = open_log (); caller := inspect (fun watched given -> call watched given)

let new_entry label =
  let label = assume (force label) in
  started;
  exclusively (fun () -> text_event observe_kind 0 0 0 label)

let observe types label value = watch types 0 (new_entry label) 0 value

(* For `--observe`: all the calls of a function share an entry, which the first of them makes. *)
type entry = { label : value; mutable line : int option }

let entry label = { label; line = None }

let watch_calls types entry original =
  let entry : entry = assume (force entry) in
  let ticket = Locks.take Locks.log in
  if entry.line = None then begin
    let line = new_entry entry.label in
    entry.line <- Some line;
    if entered line 0 then let _ = event function_kind line 0 in ()
  end;
  Locks.release ticket;
  match at types.shapes 0, entry.line with
  | Function (argument, result), Some line -> watch_function types argument result (line, 0) original
  | _ -> original
