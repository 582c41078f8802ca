(* Unix's processes: their environment, starting them, waiting for them, and signals. *)

open Unix_errors
open Unix_descriptors

external _dlsym : int -> string -> int = "C long dlsym"
external _getauxval : int -> int = "C long getauxval"
external _putenv : int -> int = "C status putenv"
external _execve : string -> bytes -> bytes -> int = "C status execve"
external _execvpe : string -> bytes -> bytes -> int = "C status execvpe"
external _fork : unit -> int = "sys_fork"
external _waitpid : int -> bytes -> int -> int = "C blocking status waitpid"
external _end_now : int -> unit = "C void _exit"
external _getpid : unit -> int = "C int getpid"
external _getppid : unit -> int = "C int getppid"
external _nice : int -> int = "C int nice"
external _getpriority : int -> int -> int = "C int getpriority"
external _kill : int -> int -> int = "C status kill"
external _sigpending : bytes -> int = "C status sigpending"
external _sigsuspend : bytes -> int = "C blocking status sigsuspend"

(* These give an error number, or 0. *)
external _new_actions : bytes -> int = "C int posix_spawn_file_actions_init"
external _add_dup2 : bytes -> file_descr -> file_descr -> int = "C int posix_spawn_file_actions_adddup2"
external _add_close : bytes -> file_descr -> int = "C int posix_spawn_file_actions_addclose"
external _free_actions : bytes -> unit = "C void posix_spawn_file_actions_destroy"
external _spawnp : bytes -> string -> bytes -> int -> bytes -> bytes -> int = "C int posix_spawnp"

(* The environment. A process with more privileges than its user must not trust it. *)

let _is_privileged () = _getauxval Linux.at_secure <> 0
let unsafe_environment () = C_data.array_at C_data.string_at (C_data.pointer_at (_dlsym 0 "environ"))
let environment () = if _is_privileged () then [||] else unsafe_environment ()
let unsafe_getenv name = Sys.getenv name
let getenv name = if _is_privileged () then raise Not_found else Sys.getenv name

(* The environment keeps the copy. *)
let putenv name value =
  if System.has_nul (name ^ value) then _fail EINVAL "putenv" name;
  match C_data.strdup (name ^ "=" ^ value) with
  | 0 -> raise Out_of_memory
  | copy -> ignore (_checked_for name "putenv" (_putenv copy))

(* Starting *)

let _start call program arguments environment start =
  _require_path call program;
  Array.iter (_require_text call) (Array.append arguments environment);
  let result = C_data.with_strings arguments (fun argv -> C_data.with_strings environment (start program argv)) in
  _checked_for program call result

let _execute call how program arguments environment =
  ignore (_start call program arguments environment how);
  assert false

let execve program arguments environment = _execute "execve" _execve program arguments environment
let execvpe program arguments environment = _execute "execvpe" _execvpe program arguments environment
let execv program arguments = _execute "execv" _execve program arguments (unsafe_environment ())
let execvp program arguments = _execute "execvp" _execvpe program arguments (unsafe_environment ())

let fork () =
  let result = _fork () in
  if result = -Linux.enosys then failwith "Unix.fork may not be called once other threads have started";
  _checked "fork" result

(* Has the child take [sources] as its three standard descriptors. A source that is one of those is copied first, since
   it may be replaced before its turn comes. Gives an error number, or 0, and the copies. *)
let _redirect actions sources =
  let moves = List.filter (fun (source, target) -> source <> target) (List.combine sources [ stdin; stdout; stderr ]) in
  let is_standard file = _number file >= 0 && _number file <= _number stderr in
  let safe source = if is_standard source then _descriptor (_fcntl source Linux.f_dupfd_cloexec 3) else source in
  let moves = List.map (fun (source, target) -> (safe source, target)) moves in
  let moved = List.sort_uniq compare (List.map fst moves) in
  let copying = List.map (fun (source, target) -> _add_dup2 actions source target) moves in
  let outcomes = copying @ List.map (_add_close actions) moved in
  (List.fold_left max 0 outcomes, List.filter (fun file -> not (List.mem file sources)) moved)

let create_process_env program arguments environment input output errors =
  _start "create_process" program arguments environment (fun program argv envp ->
      let actions = C_data.zeros Linux.spawn_actions_size and child = C_data.zeros Linux.int_size in
      ignore (_new_actions actions);
      let error, copies = _redirect actions [ input; output; errors ] in
      let error = if error <> 0 then error else _spawnp child program actions 0 argv envp in
      _free_actions actions;
      List.iter (fun copy -> ignore (_close copy)) copies;
      if error <> 0 then -error else C_data.get child (Int 0))

let create_process program arguments input output errors =
  create_process_env program arguments (unsafe_environment ()) input output errors

(* Waiting *)

type process_status = WEXITED of int | WSIGNALED of int | WSTOPPED of int
type wait_flag = WNOHANG | WUNTRACED

let _wait call (flags : wait_flag list) process =
  let data = C_data.zeros Linux.int_size in
  let child = _checked call (_waitpid process data (C_data.encode_all Linux.wait_flags flags)) in
  let status = C_data.get data (Int 0) in
  if Linux.wifexited status then (child, WEXITED (Linux.wexitstatus status))
  else if Linux.wifstopped status then (child, WSTOPPED (Signals.of_system (Linux.wstopsig status)))
  else (child, WSIGNALED (Signals.of_system (Linux.wtermsig status)))

let wait () = _wait "wait" [] (-1)
let waitpid flags process = _wait "waitpid" flags process
let rec _end_of child = try snd (waitpid [] child) with Unix_error (EINTR, _, _) -> _end_of child
let _by_shell command = [| Linux.shell; "-c"; command |]
let system command = _end_of (create_process Linux.shell (_by_shell command) stdin stdout stderr)
let _exit status = _end_now status; assert false
let getpid () = _getpid ()
let getppid () = _getppid ()

(* -1 is also a priority. *)
let nice increment =
  let priority = _nice increment in
  if priority = -1 && _getpriority Linux.prio_process 0 <> -1 then _fail EPERM "nice" "" else priority

(* Signals *)

let kill process signal = _done "kill" (_kill process (Signals.to_system signal))

type sigprocmask_command = SIG_SETMASK | SIG_BLOCK | SIG_UNBLOCK

let sigprocmask command signals =
  let how =
    match command with
    | SIG_SETMASK -> Linux.sig_setmask
    | SIG_BLOCK -> Linux.sig_block
    | SIG_UNBLOCK -> Linux.sig_unblock
  in
  let earlier = Signals.change_mask how (Signals.set_of signals) in
  Pending.run ();
  Signals.members earlier

let sigpending () = let set = Signals.set_of [] in _done "sigpending" (_sigpending set); Signals.members set

(* It returns only once a signal has come. If the usual mask blocks that signal, its handler runs when that ends. *)
let sigsuspend blocked =
  _run_handlers ();
  ignore (_sigsuspend (Signals.set_of blocked));
  _run_handlers ()

let pause () = sigsuspend (sigprocmask SIG_BLOCK [])
