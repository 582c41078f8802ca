(** Exceptions as text. No backtrace is ever recorded, so each is empty. *)

type t = exn = ..

let _printers : (exn -> string option) list ref = ref []
let use_printers raised = List.find_map (fun print -> try print raised with _ -> None) !_printers
let exn_slot_id (raised : exn) : int = Ending.(assume (field (inspect raised) 0))
let exn_slot_name (raised : exn) : string = Ending.(assume (field (inspect raised) 1))

let to_string_default raised =
  let at (file, line, first) width what =
    let number = string_of_int in
    Text.join ""
      [ "File \""; file; "\", line "; number line; ", characters "; number first; "-"; number (first + width);
        ": "; what ]
  in
  let show value =
    let open Ending in
    if is_int value then string_of_int (assume value)
    else if tag value = string_tag then Formats.quoted_string (assume value)
    else if tag value = float_tag then string_of_float (assume value)
    else "_"
  in
  match raised with
  | Out_of_memory -> "Out of memory"
  | Stack_overflow -> "Stack overflow"
  | Match_failure place -> at place 5 "Pattern matching failed"
  | Assert_failure place -> at place 6 "Assertion failed"
  | Undefined_recursive_module place -> at place 6 "Undefined recursive module"
  | _ -> Ending.describe show raised

let rec to_string raised =
  match use_printers raised, raised with
  | Some text, _ -> text
  | None, Fun.Finally_raised inner -> "Fun.Finally_raised: " ^ to_string inner
  | None, _ -> to_string_default raised

let register_printer print = _printers := print :: !_printers
let _describe_uncaught () = Ending.describe_uncaught := to_string

let _report raised = Printf.eprintf "Uncaught exception: %s\n%!" (to_string raised)
let print work argument = try work argument with raised -> _report raised; raise raised
let catch work argument = try work argument with raised -> flush stdout; _report raised; exit 2

(* Backtraces *)

type raw_backtrace = { _frames : unit }

let _recording = ref false
let record_backtrace wanted = _recording := wanted
let backtrace_status () = !_recording
let get_raw_backtrace () = { _frames = () }
let get_callstack (_ : int) = get_raw_backtrace ()
let raw_backtrace_length (_ : raw_backtrace) = 0
let raw_backtrace_to_string (_ : raw_backtrace) = ""
let print_raw_backtrace channel backtrace = output_string channel (raw_backtrace_to_string backtrace)
let get_backtrace () = raw_backtrace_to_string (get_raw_backtrace ())
let print_backtrace channel = output_string channel (get_backtrace ())
let raise_with_backtrace raised (_ : raw_backtrace) = raise raised
let default_uncaught_exception_handler raised (_ : raw_backtrace) = Ending.report "Fatal error" (to_string raised)
let set_uncaught_exception_handler handle = Ending.on_uncaught := fun raised -> handle raised (get_raw_backtrace ())
