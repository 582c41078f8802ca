(* Unix's users and groups. *)

open Unix_errors

external _getuid : unit -> int = "C int getuid"
external _geteuid : unit -> int = "C int geteuid"
external _getgid : unit -> int = "C int getgid"
external _getegid : unit -> int = "C int getegid"
external _setuid : int -> int = "C status setuid"
external _setgid : int -> int = "C status setgid"
external _getgroups : int -> bytes -> int = "C status getgroups"
external _setgroups : int -> bytes -> int = "C status setgroups"
external _initgroups : string -> int -> int = "C status initgroups"
external _getlogin : unit -> int = "C pointer getlogin"
external _getpwnam : string -> int = "C pointer getpwnam"
external _getpwuid : int -> int = "C pointer getpwuid"
external _getgrnam : string -> int = "C pointer getgrnam"
external _getgrgid : int -> int = "C pointer getgrgid"

let _unsigned id = id land 0xFFFF_FFFF
let getuid () = _unsigned (_getuid ())
let geteuid () = _unsigned (_geteuid ())
let getgid () = _unsigned (_getgid ())
let getegid () = _unsigned (_getegid ())
let setuid user = _done "setuid" (_setuid user)
let setgid group = _done "setgid" (_setgid group)
let _nth_group i = Linux.Unsigned (i * Linux.int_size)

let getgroups () =
  let room = _checked "getgroups" (_getgroups 0 Bytes.empty) in
  let groups = C_data.zeros (room * Linux.int_size) in
  Array.init (min room (_checked "getgroups" (_getgroups room groups))) (fun i -> C_data.get groups (_nth_group i))

let setgroups wanted =
  let groups = C_data.zeros (Array.length wanted * Linux.int_size) in
  Array.iteri (fun i group -> C_data.set groups (_nth_group i) group) wanted;
  _done "setgroups" (_setgroups (Array.length wanted) groups)

let initgroups user group = _require_text "initgroups" user; _done "initgroups" (_initgroups user group)

type passwd_entry = {
  pw_name : string; pw_passwd : string; pw_uid : int; pw_gid : int; pw_gecos : string; pw_dir : string;
  pw_shell : string;
}

type group_entry = { gr_name : string; gr_passwd : string; gr_gid : int; gr_mem : string array }

let getlogin () =
  let name = _getlogin () in
  if name <= 0 then _fail ENOENT "getlogin" "" else C_data.string_at name

let _user address =
  let open Linux.Passwd in
  let entry = C_data.entry_at address size in
  let text = C_data.get_string entry in
  { pw_name = text pw_name; pw_passwd = text pw_passwd; pw_uid = C_data.get entry pw_uid;
    pw_gid = C_data.get entry pw_gid; pw_gecos = text pw_gecos; pw_dir = text pw_dir; pw_shell = text pw_shell }

let _group address =
  let open Linux.Group in
  let entry = C_data.entry_at address size in
  { gr_name = C_data.get_string entry gr_name; gr_passwd = C_data.get_string entry gr_passwd;
    gr_gid = C_data.get entry gr_gid; gr_mem = C_data.get_strings entry gr_mem }

let getpwnam name = _user (_getpwnam (C_data.key name))
let getpwuid user = _user (_getpwuid user)
let getgrnam name = _group (_getgrnam (C_data.key name))
let getgrgid group = _group (_getgrgid group)
