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

type raw_backtrace = { _entries : int array }

let _recording = ref false
let record_backtrace wanted = _recording := wanted
let backtrace_status () = !_recording
let get_raw_backtrace () = { _entries = [||] }
let get_callstack (_ : int) = get_raw_backtrace ()
let raw_backtrace_length backtrace = Array.length backtrace._entries
let raw_backtrace_to_string (_ : raw_backtrace) = ""
let print_raw_backtrace channel backtrace = output_string channel (raw_backtrace_to_string backtrace)
let get_backtrace () = raw_backtrace_to_string (get_raw_backtrace ())
let print_backtrace channel = output_string channel (get_backtrace ())
let raise_with_backtrace raised (_ : raw_backtrace) = raise raised
let default_uncaught_exception_handler raised (_ : raw_backtrace) = Ending.report "Fatal error" (to_string raised)
let set_uncaught_exception_handler handle = Ending.on_uncaught := fun raised -> handle raised (get_raw_backtrace ())

(* The slots of a backtrace. An entry is the address of a call, and a slot is what is known of its place. *)

let _gives_way = ()

type raw_backtrace_entry = private int
type raw_backtrace_slot = { _entry : int }
type location = { filename : string; line_number : int; start_char : int; end_char : int }
type backtrace_slot = { _is_raise : bool; _is_inline : bool; _location : location option; _name : string option }

external _as_entries : int array -> raw_backtrace_entry array = "identity"

let raw_backtrace_entries backtrace = _as_entries backtrace._entries

let get_raw_backtrace_slot backtrace i =
  if i >= 0 && i < raw_backtrace_length backtrace then { _entry = backtrace._entries.(i) }
  else invalid_arg "Printexc.get_raw_backtrace_slot: index out of bounds"

(* No places are kept, so these answer as OCaml does for a program that has no debugging information. *)
let get_raw_backtrace_next_slot (_ : raw_backtrace_slot) : raw_backtrace_slot option = None
let convert_raw_backtrace_slot (_ : raw_backtrace_slot) : backtrace_slot = failwith "No debug information available"
let backtrace_slots (_ : raw_backtrace) : backtrace_slot array option = None
let backtrace_slots_of_raw_entry (entry : raw_backtrace_entry) = backtrace_slots { _entries = [| (entry :> int) |] }

module Slot = struct
  type t = backtrace_slot

  let is_raise slot = slot._is_raise
  let is_inline slot = slot._is_inline
  let location slot = slot._location
  let name slot = slot._name

  let format position slot =
    let verb =
      if slot._is_raise then if position = 0 then "Raised at" else "Re-raised at"
      else if position = 0 then "Raised by primitive operation at"
      else "Called from"
    in
    let describe { filename; line_number; start_char; end_char } =
      Printf.sprintf "%s %s in file \"%s\"%s, line %d, characters %d-%d" verb (Option.value slot._name ~default:"?")
        filename (if slot._is_inline then " (inlined)" else "") line_number start_char end_char
    in
    Option.map describe slot._location
end
