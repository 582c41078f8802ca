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

let actions : (unit -> unit) list ref = ref []
let before_flushing = ref (fun () -> ())
let at_exit action = actions := action :: !actions

(* Each action is taken off the list first, so that one which calls [exit] or raises does not run again. *)
let rec finish () =
  match !actions with
  | [] -> !before_flushing (); Channels.flush_all ()
  | action :: rest -> actions := rest; action (); finish ()

let exit status = finish (); leave status

let process = ref 0

(* A new process has a copy of what its creator has yet to do, and must do none of it. *)
let begin_anew number =
  actions := [];
  process := number;
  _exceptions_made := -(number lsl 32);
  Channels._disown ()

let lazy_tag = 246
let boxed_floats_tag = 247
let string_tag = 252
let float_tag = 253
let flat_tag = 254
let int64_tag = 255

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

let report description =
  Channels.output_string Channels.stderr (join "" [ "Fatal error: exception "; description; "\n" ])

(* Printexc may replace these two. *)
let describe_uncaught = ref (fun raised -> describe briefly raised)
let on_uncaught = ref (fun raised -> report (!describe_uncaught raised))

let uncaught raised : unit =
  (try finish () with _ -> Channels.flush_all ());
  (try !on_uncaught raised with _ -> ());
  Channels.flush_all ();
  leave 2
