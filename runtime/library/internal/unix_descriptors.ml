(* Unix's file descriptors: opening, reading and writing, copying, waiting and locking. *)

open Unix_errors

type file_descr

external _descriptor : int -> file_descr = "identity"
external _number : file_descr -> int = "identity"

external _open : string -> int -> int -> int = "C blocking status open"
external _close : file_descr -> int = "C status close"
external _fsync : file_descr -> int = "C blocking status fsync"
external _read : file_descr -> bytes -> int -> int = "C blocking count read"
external _write : file_descr -> string -> int -> int = "C blocking count write"
external _lseek : file_descr -> int -> int -> int = "C count lseek"
external _fcntl : file_descr -> int -> int -> int = "C status fcntl"
external _lock : file_descr -> int -> bytes -> int = "C blocking status fcntl"
external _dup3 : file_descr -> file_descr -> int -> int = "C status dup3"
external _pipe2 : bytes -> int -> int = "C status pipe2"
external _select : int -> bytes -> bytes -> bytes -> bytes -> int = "C blocking status select"
external _select_for_ever : int -> bytes -> bytes -> bytes -> int -> int = "C blocking status select"
external isatty : file_descr -> bool = "sys_is_terminal"

let stdin = _descriptor 0
let stdout = _descriptor 1
let stderr = _descriptor 2

(* For a descriptor that the system has just given. Any channel that still has its number was closed behind its back,
   and must not be kept, or flushed at the end. *)
let _fresh number = Channels.(_opened := _without number !_opened); _descriptor number

type open_flag =
  | O_RDONLY | O_WRONLY | O_RDWR | O_NONBLOCK | O_APPEND | O_CREAT | O_TRUNC | O_EXCL | O_NOCTTY | O_DSYNC | O_SYNC
  | O_RSYNC | O_SHARE_DELETE | O_CLOEXEC | O_KEEPEXEC

type file_perm = int

let _open_bits = function
  | O_RDONLY | O_SHARE_DELETE | O_KEEPEXEC -> 0
  | O_WRONLY -> Linux.o_wronly
  | O_RDWR -> Linux.o_rdwr
  | O_NONBLOCK -> Linux.o_nonblock
  | O_APPEND -> Linux.o_append
  | O_CREAT -> Linux.o_creat
  | O_TRUNC -> Linux.o_trunc
  | O_EXCL -> Linux.o_excl
  | O_NOCTTY -> Linux.o_noctty
  | O_DSYNC -> Linux.o_dsync
  | O_SYNC | O_RSYNC -> Linux.o_sync
  | O_CLOEXEC -> Linux.o_cloexec

let openfile path flags (permissions : file_perm) =
  let bits = List.fold_left (fun bits flag -> bits lor _open_bits flag) 0 flags in
  _fresh (_on_path "open" path (fun path -> _open path bits permissions))

let close file = _done "close" (_close file)
let fsync file = _done "fsync" (_fsync file)

(* Reading and writing. As in OCaml, one system call moves at most this much. *)

let _most_at_once = 65536

let _require_range call text first count =
  if not (Text.is_range (String.length text) first count) then invalid_arg ("Unix." ^ call)

(* C is given the start of a buffer, and in a threaded program a copy of all of it. *)
let _can_pass text first = first = 0 && String.length text <= _most_at_once

let _receiving call buffer first count receive =
  _require_range call (Text.freeze buffer) first count;
  let count = min count _most_at_once in
  let target = if _can_pass (Text.freeze buffer) first then buffer else Bytes.create count in
  let received = receive target count in
  if target != buffer && received > 0 then Bytes.blit target 0 buffer first received;
  _checked call received

let _send_once text first count send =
  let count = min count _most_at_once in
  send (if _can_pass text first then text else Text.sub text first count) count

let _sending call text first count send =
  _require_range call text first count;
  _checked call (_send_once text first count send)

let read file buffer first count = _receiving "read" buffer first count (_read file)

let single_write_substring file text first count =
  _sending "single_write" text first count (fun part count -> if count = 0 then 0 else _write file part count)

(* It stops short only where it would block, and then not before it has written something. *)
let _write_all call count write_after =
  let rec from written =
    if written = count then written
    else
      let result = write_after written in
      if result = -Linux.eagain && written > 0 then written else from (written + _checked call result)
  in
  from 0

let write_substring file text first count =
  _require_range "write" text first count;
  _write_all "write" count (fun written -> _send_once text (first + written) (count - written) (_write file))

let single_write file buffer first count = single_write_substring file (Text.freeze buffer) first count
let write file buffer first count = write_substring file (Text.freeze buffer) first count

type seek_command = SEEK_SET | SEEK_CUR | SEEK_END

let lseek file offset (command : seek_command) =
  _checked "lseek" (_lseek file offset (C_data.encode Linux.seek_commands command))

(* Copies, flags and pipes *)

let _change_flag call file ~get ~set flag wanted =
  let flags = _checked call (_fcntl file get 0) in
  _done call (_fcntl file set (if wanted then flags lor flag else flags land lnot flag))

let _nonblocking call file = _change_flag call file ~get:Linux.f_getfl ~set:Linux.f_setfl Linux.o_nonblock
let _closed_on_exec call file = _change_flag call file ~get:Linux.f_getfd ~set:Linux.f_setfd Linux.fd_cloexec
let set_nonblock file = _nonblocking "set_nonblock" file true
let clear_nonblock file = _nonblocking "clear_nonblock" file false
let set_close_on_exec file = _closed_on_exec "set_close_on_exec" file true
let clear_close_on_exec file = _closed_on_exec "set_close_on_exec" file false

let dup ?(cloexec = false) file =
  _fresh (_checked "dup" (_fcntl file (if cloexec then Linux.f_dupfd_cloexec else Linux.f_dupfd) 0))

let dup2 ?cloexec source target =
  if source = target then Option.iter (_closed_on_exec "dup2" target) cloexec
  else _done "dup2" (_dup3 source target (if cloexec = Some true then Linux.o_cloexec else 0))

let _pair call make =
  let ends = C_data.zeros (2 * Linux.int_size) in
  _done call (make ends);
  (_fresh (C_data.get ends (Int 0)), _fresh (C_data.get ends (Int Linux.int_size)))

let pipe ?(cloexec = false) () = _pair "pipe" (fun ends -> _pipe2 ends (if cloexec then Linux.o_cloexec else 0))

let select readers writers failing timeout =
  let limit = ref 0 in
  let set_of files =
    let set = C_data.zeros (Linux.fd_setsize / 8) in
    let add file =
      if _number file < 0 || _number file >= Linux.fd_setsize then _fail EINVAL "select" "";
      limit := max !limit (_number file + 1);
      C_data.set_bit set (_number file)
    in
    List.iter add files;
    set
  in
  let readable = set_of readers and writable = set_of writers and failed = set_of failing in
  _run_handlers ();
  _done "select"
    (if timeout < 0. then _select_for_ever !limit readable writable failed 0
     else _select !limit readable writable failed (C_data.times floor ~unit:1e6 [ timeout ]));
  let among set files = List.rev (List.filter (fun file -> C_data.has_bit set (_number file)) files) in
  (among readable readers, among writable writers, among failed failing)

type lock_command = F_ULOCK | F_LOCK | F_TLOCK | F_TEST | F_RLOCK | F_TRLOCK

let lockf file command length =
  let operation, sort =
    match command with
    | F_ULOCK -> Linux.(f_setlk, f_unlck)
    | F_LOCK -> Linux.(f_setlkw, f_wrlck)
    | F_TLOCK -> Linux.(f_setlk, f_wrlck)
    | F_TEST -> Linux.(f_getlk, f_wrlck)
    | F_RLOCK -> Linux.(f_setlkw, f_rdlck)
    | F_TRLOCK -> Linux.(f_setlk, f_rdlck)
  in
  let open Linux.Flock in
  let region = C_data.zeros size in
  C_data.set region l_type sort;
  C_data.set region l_whence (C_data.encode Linux.seek_commands SEEK_CUR);
  C_data.set region l_start (min length 0);
  C_data.set region l_len (abs length);
  _done "lockf" (_lock file operation region);
  if command = F_TEST && C_data.get region l_type <> Linux.f_unlck then _fail EACCES "lockf" ""
