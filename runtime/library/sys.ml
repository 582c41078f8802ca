(** The program's arguments and environment, the file system, and [signals](system.md#signals). *)

external _argument_count : unit -> int = "sys_argument_count"
external _argument : int -> string = "sys_argument"
external _file_kind : string -> int = "sys_file_kind"
external _remove : string -> int = "sys_remove"
external _rename : string -> string -> int = "sys_rename"
external _mkdir : string -> int -> int = "sys_mkdir"
external _rmdir : string -> int = "sys_rmdir"
external _chdir : string -> int = "sys_chdir"
external _getcwd : bytes -> int = "sys_getcwd"
external _executable : bytes -> int = "sys_executable"
external _getenv : string -> bytes -> int = "sys_getenv"
external _command : string -> int = "sys_command"
external _open_directory : string -> int = "sys_open_directory"
external _next_entry : int -> bytes -> int = "sys_next_entry"
external _close_directory : int -> int = "sys_close_directory"
external opaque_identity : 'a -> 'a = "opaque"

let argv = Array.init (_argument_count ()) _argument
let executable_name = Result.value (System.text_from _executable) ~default:(_argument 0)
let interactive = ref false
let time () = float (System.clock System.cpu_time / 1000) /. 1e6
let getenv_opt name = if System.has_nul name then None else Result.to_option (System.text_from (_getenv name))
let getenv name = match getenv_opt name with Some value -> value | None -> raise Not_found
let command line = System.on_path _command line

(* Files *)

let _fail number = raise (Sys_error (System.error_text number))
let file_exists path = (not (System.has_nul path)) && _file_kind path >= 0
let is_directory path = System.on_path _file_kind path = 1
let remove path = ignore (System.on_path _remove path)
let mkdir path permissions = ignore (System.on_path (fun path -> _mkdir path permissions) path)
let rmdir path = ignore (System.on_path _rmdir path)
let chdir path = ignore (System.on_path _chdir path)
let getcwd () = match System.text_from _getcwd with Ok path -> path | Error number -> _fail number

let rename old target =
  let result = if System.has_nul (old ^ target) then System.no_such_file else _rename old target in
  if result < 0 then _fail (-result)

let readdir path =
  let directory = System.on_path _open_directory path in
  let rec entries () =
    match System.text_from (_next_entry directory) with
    | Ok ("." | "..") -> entries ()
    | Ok name -> name :: entries ()
    | Error _ -> []
  in
  let found = entries () in
  ignore (_close_directory directory);
  Array.of_list found

(* The platform, which is described as ocamlopt 4.13.1 describes it *)

type backend_type = Native | Bytecode | Other of string

let backend_type = Native
let os_type = "Unix"
let unix = true
let win32 = false
let cygwin = false
let ocaml_version = "4.13.1"
let word_size = 64
let int_size = 63
let big_endian = false
let max_string_length = Text.max_length
let max_array_length = Array._max_length
let max_floatarray_length = max_array_length

exception Break

let _gives_way = ()

let runtime_variant () = ""
let runtime_parameters () = ""
let _warns = ref false
let enable_runtime_warnings wanted = _warns := wanted
let runtime_warnings_enabled () = !_warns

module Immediate64 = struct
  module type Non_immediate = sig type t end
  module type Immediate = sig type t [@@immediate] end

  module Make (Immediate : Immediate) (Non_immediate : Non_immediate) : sig
    type t [@@immediate64]
    type 'a repr = Immediate : Immediate.t repr | Non_immediate : Non_immediate.t repr

    val repr : t repr
  end = struct
    type t = Immediate.t
    type 'a repr = Immediate : Immediate.t repr | Non_immediate : Non_immediate.t repr

    let repr = Immediate
  end
end

(* Signals *)

type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)

external _signal : int -> signal_behavior -> signal_behavior = "Signals.signal"

let signal = _signal
let set_signal number behavior = ignore (signal number behavior)

let sigabrt = -1
let sigalrm = -2
let sigfpe = -3
let sighup = -4
let sigill = -5
let sigint = -6
let sigkill = -7
let sigpipe = -8
let sigquit = -9
let sigsegv = -10
let sigterm = -11
let sigusr1 = -12
let sigusr2 = -13
let sigchld = -14
let sigcont = -15
let sigstop = -16
let sigtstp = -17
let sigttin = -18
let sigttou = -19
let sigvtalrm = -20
let sigprof = -21
let sigbus = -22
let sigpoll = -23
let sigsys = -24
let sigtrap = -25
let sigurg = -26
let sigxcpu = -27
let sigxfsz = -28

let catch_break is_on = set_signal sigint (if is_on then Signal_handle (fun _ -> raise Break) else Signal_default)

let _added_after_4_13 = ()

type extra_prefix = Plus | Tilde
type extra_info = extra_prefix * string
type ocaml_release_info = { major : int; minor : int; patchlevel : int; extra : extra_info option }

let ocaml_release = { major = 4; minor = 13; patchlevel = 1; extra = None }
let development_version = false

external poll_actions : unit -> unit = "run_pending"

let is_regular_file path = System.on_path _file_kind path = 2
