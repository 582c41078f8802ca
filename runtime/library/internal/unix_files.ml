(* Unix's files and directories: their status, their names and their permissions. *)

open Unix_errors
open Unix_descriptors

external _statx : int -> string -> int -> int -> bytes -> int = "C status statx"
external _truncate : string -> int -> int = "C status truncate"
external _ftruncate : file_descr -> int -> int = "C status ftruncate"
external _linkat : int -> string -> int -> string -> int -> int = "C status linkat"
external _symlink : string -> string -> int = "C status symlink"
external _readlink : string -> bytes -> int -> int = "C count readlink"
external _realpath : string -> bytes -> int = "C pointer realpath"
external _chmod : string -> int -> int = "C status chmod"
external _fchmod : file_descr -> int -> int = "C status fchmod"
external _chown : string -> int -> int -> int = "C status chown"
external _fchown : file_descr -> int -> int -> int = "C status fchown"
external _umask : int -> int = "C int umask"
external _access : string -> int -> int = "C status access"
external _utimes : string -> bytes -> int = "C status utimes"
external _touch : string -> int -> int = "C status utimes"
external _mkfifo : string -> int -> int = "C status mkfifo"
external _chroot : string -> int = "C status chroot"
external _opendir : string -> int = "C pointer opendir"
external _readdir : int -> int = "C pointer readdir"
external _rewinddir : int -> unit = "C void rewinddir"
external _closedir : int -> int = "C status closedir"

type file_kind = S_REG | S_DIR | S_CHR | S_BLK | S_LNK | S_FIFO | S_SOCK

type stats = {
  st_dev : int; st_ino : int; st_kind : file_kind; st_perm : file_perm; st_nlink : int; st_uid : int; st_gid : int;
  st_rdev : int; st_size : int; st_atime : float; st_mtime : float; st_ctime : float;
}

let _status call folder path flags =
  let open Linux.Statx in
  let data = C_data.zeros size and flags = flags lor Linux.at_no_automount in
  _done_on_path call path (fun path -> _statx folder path flags Linux.statx_basic_stats data);
  let get = C_data.get data in
  let device (major, minor) = Linux.makedev (get major) (get minor) in
  let time (seconds, nanoseconds) =
    let whole = float (get seconds) in
    min (whole +. (float (get nanoseconds) /. 1e9)) (Float.pred (whole +. 1.)) (* rounding must not change the second *)
  in
  let kind = C_data.decode Linux.file_kinds (get stx_mode land Linux.s_ifmt) in
  { st_dev = device stx_dev; st_ino = get stx_ino; st_kind = Option.value kind ~default:S_REG;
    st_perm = get stx_mode land 0o7777; st_nlink = get stx_nlink; st_uid = get stx_uid; st_gid = get stx_gid;
    st_rdev = device stx_rdev; st_size = get stx_size; st_atime = time stx_atime; st_mtime = time stx_mtime;
    st_ctime = time stx_ctime }

let _status_of call file = _status call (_number file) "" Linux.at_empty_path
let stat path = _status "stat" Linux.at_fdcwd path 0
let lstat path = _status "lstat" Linux.at_fdcwd path Linux.at_symlink_nofollow
let fstat file = _status_of "fstat" file
let truncate path size = _done_on_path "truncate" path (fun path -> _truncate path size)
let ftruncate file size = _done "ftruncate" (_ftruncate file size)

module LargeFile = struct
  let lseek file offset command = Int64.of_int (lseek file (Int64.to_int offset) command)
  let truncate path size = truncate path (Int64.to_int size)
  let ftruncate file size = ftruncate file (Int64.to_int size)

  type _small = stats

  type stats = {
    st_dev : int; st_ino : int; st_kind : file_kind; st_perm : file_perm; st_nlink : int; st_uid : int; st_gid : int;
    st_rdev : int; st_size : int64; st_atime : float; st_mtime : float; st_ctime : float;
  }

  let _widened (s : _small) =
    { st_dev = s.st_dev; st_ino = s.st_ino; st_kind = s.st_kind; st_perm = s.st_perm; st_nlink = s.st_nlink;
      st_uid = s.st_uid; st_gid = s.st_gid; st_rdev = s.st_rdev; st_size = Int64.of_int s.st_size;
      st_atime = s.st_atime; st_mtime = s.st_mtime; st_ctime = s.st_ctime }

  let stat path = _widened (stat path)
  let lstat path = _widened (lstat path)
  let fstat file = _widened (fstat file)
end

(* Names *)

let unlink path = _done_on_path "unlink" path Sys._remove

let rename source target =
  _require_path "rename" target;
  _done_on_path "rename" source (fun source -> Sys._rename source target)

let link ?(follow = false) source target =
  let flags = if follow then Linux.at_symlink_follow else 0 in
  _require_path "link" source;
  _done_on_path "link" target (fun target -> _linkat Linux.at_fdcwd source Linux.at_fdcwd target flags)

let symlink ?to_dir:(_ : bool option) source target =
  _require_path "symlink" source;
  _done_on_path "symlink" target (_symlink source)

let has_symlink () = true

let readlink path =
  let buffer = Bytes.create Linux.path_max in
  Bytes.sub_string buffer 0 (_on_path "readlink" path (fun path -> _readlink path buffer Linux.path_max))

let realpath path =
  let buffer = C_data.zeros Linux.path_max in
  _done_on_path "realpath" path (fun path -> _realpath path buffer);
  C_data.up_to_nul (Text.freeze buffer)

let mkfifo path (permissions : file_perm) = _done_on_path "mkfifo" path (fun path -> _mkfifo path permissions)

(* Permissions and times *)

type access_permission = R_OK | W_OK | X_OK | F_OK

let chmod path (permissions : file_perm) = _done_on_path "chmod" path (fun path -> _chmod path permissions)
let fchmod file (permissions : file_perm) = _done "fchmod" (_fchmod file permissions)
let chown path user group = _done_on_path "chown" path (fun path -> _chown path user group)
let fchown file user group = _done "fchown" (_fchown file user group)
let umask mask = _umask mask

let access path (wanted : access_permission list) =
  _done_on_path "access" path (fun path -> _access path (C_data.encode_all Linux.access_permissions wanted))

let utimes path accessed modified =
  _done_on_path "utimes" path (fun path ->
      if accessed = 0. && modified = 0. then _touch path 0
      else _utimes path (C_data.times floor ~unit:1e6 [ accessed; modified ]))

(* Directories *)

let mkdir path (permissions : file_perm) = _done_on_path "mkdir" path (fun path -> Sys._mkdir path permissions)
let rmdir path = _done_on_path "rmdir" path Sys._rmdir
let chdir path = _done_on_path "chdir" path Sys._chdir
let chroot path = _done_on_path "chroot" path _chroot

let getcwd () =
  match System.text_from Sys._getcwd with
  | Ok path -> path
  | Error number -> _fail (_error_of number) "getcwd" ""

type dir_handle = { mutable _stream : int (* 0 once it is closed *) }

let _stream_of call directory = if directory._stream = 0 then _fail EBADF call "" else directory._stream
let opendir path = { _stream = _on_path "opendir" path _opendir }
let rewinddir directory = _rewinddir (_stream_of "rewinddir" directory)

let readdir directory =
  let entry = _readdir (_stream_of "readdir" directory) in
  if entry <= 0 then raise End_of_file else C_data.string_at (entry + Linux.d_name)

let closedir directory =
  let stream = _stream_of "closedir" directory in
  directory._stream <- 0;
  ignore (_closedir stream)
