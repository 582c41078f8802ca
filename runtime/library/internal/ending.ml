(* How a program ends: normally, by [exit], or with an exception that nothing handled. *)

open Text

type value

external leave : int -> 'a = "sys_exit"
external inspect : 'a -> value = "opaque"
external assume : value -> 'a = "opaque"
external is_int : value -> bool = "is_int"
external tag : value -> int = "tag"
external size : value -> int = "size"
external field : value -> int -> value = "field_at"

(* Each is run at most once, even if it calls [exit] or raises. *)
type action = { work : unit -> unit; mutable is_due : bool }

let actions : action list ref = ref []
let before_flushing = ref (fun () -> ())
let at_exit work = actions := { work; is_due = true } :: !actions

(* An action that is added meanwhile waits for the next call, if there is one. *)
let finish () =
  let rec run = function
    | [] -> ()
    | action :: earlier -> if action.is_due then (action.is_due <- false; action.work ()); run earlier
  in
  run !actions;
  !before_flushing ();
  Channels.flush_all ()

let exit status = finish (); leave status

let process = ref 0

(* A new process has a copy of what its creator has yet to do, and must do none of it. *)
let begin_anew number =
  actions := [];
  process := number;
  _numbers_given := (number + 1) lsl 32;
  Channels._disown ()

let lazy_tag = 246
let boxed_floats_tag = 247
let keyed_tag = 249
let cell_tag = 250
let bigarray_tag = 251
let string_tag = 252
let float_tag = 253
let flat_tag = 254
let int64_tag = 255
let weak_tag = 256

(* A block as OCaml has it. *)
let plain_tag block = if tag block = cell_tag then 0 else tag block
let plain_size block = if tag block = cell_tag then size block - 1 else size block

(* [show] is for each argument. *)
let describe show (raised : exn) =
  let rec fields block i = if i < size block then show (field block i) :: fields block (i + 1) else [] in
  let block = inspect raised in
  let arguments =
    match raised with
    | Match_failure _ | Assert_failure _ | Undefined_recursive_module _ -> fields (field block 2) 0
    | _ -> fields block 2
  in
  let name = assume (field block 1) in
  match arguments with
  | [] -> name
  | _ -> join "" [ name; "("; join ", " arguments; ")" ]

let briefly value =
  if is_int value then Numerals.string_of_int (assume value)
  else if tag value = string_tag then
    let text = assume value in
    join "" [ "\""; sub text 0 (skip (fun char -> char <> '\000') text 0); "\"" ]
  else "_"

let report heading description =
  Channels.output_string Channels.stderr (join "" [ heading; ": exception "; description; "\n" ]);
  Channels.flush Channels.stderr

(* Printexc may replace these two. *)
let describe_uncaught = ref (fun raised -> describe briefly raised)
let on_uncaught = ref (fun raised -> report "Fatal error" (!describe_uncaught raised))

(* As in OCaml, what a handler or a failing action leaves in a channel's buffer is not written. *)
let uncaught raised : unit =
  (try finish () with _ -> ());
  (try !on_uncaught raised
   with second -> (
       try
         report "Fatal error" (!describe_uncaught raised);
         report "Fatal error in uncaught exception handler" (!describe_uncaught second)
       with _ -> ()));
  leave 2
