(* Unix's sockets, and their options. *)

open Unix_errors
open Unix_descriptors
open Unix_addresses

external _socket : int -> int -> int -> int = "C status socket"
external _socketpair : int -> int -> int -> bytes -> int = "C status socketpair"
external _accept4 : file_descr -> bytes -> bytes -> int -> int = "C blocking status accept4"
external _bind : file_descr -> string -> int -> int = "C status bind"
external _connect : file_descr -> string -> int -> int = "C blocking status connect"
external _listen : file_descr -> int -> int = "C status listen"
external _shutdown : file_descr -> int -> int = "C status shutdown"
external _getsockname : file_descr -> bytes -> bytes -> int = "C status getsockname"
external _getpeername : file_descr -> bytes -> bytes -> int = "C status getpeername"
external _recv : file_descr -> bytes -> int -> int -> int = "C blocking count recv"
external _recvfrom : file_descr -> bytes -> int -> int -> bytes -> bytes -> int = "C blocking count recvfrom"
external _send : file_descr -> string -> int -> int -> int = "C blocking count send"
external _sendto : file_descr -> string -> int -> int -> string -> int -> int = "C blocking count sendto"
external _getsockopt : file_descr -> int -> int -> bytes -> bytes -> int = "C status getsockopt"
external _setsockopt : file_descr -> int -> int -> bytes -> int -> int = "C status setsockopt"

let _exec_flag cloexec = if cloexec then Linux.sock_cloexec else 0

let socket ?(cloexec = false) domain kind protocol =
  _fresh (_checked "socket" (_socket (_family domain) (_type_number kind lor _exec_flag cloexec) protocol))

let socketpair ?(cloexec = false) domain kind protocol =
  _pair "socketpair" (_socketpair (_family domain) (_type_number kind lor _exec_flag cloexec) protocol)

let accept ?(cloexec = false) socket =
  _with_sockaddr (fun data length -> _fresh (_checked "accept" (_accept4 socket data length (_exec_flag cloexec))))

let _given sockaddr call = let structure = _structure_of sockaddr in call structure (String.length structure)
let bind socket sockaddr = _done "bind" (_given sockaddr (_bind socket))
let connect socket sockaddr = _done "connect" (_given sockaddr (_connect socket))
let listen socket backlog = _done "listen" (_listen socket backlog)

type shutdown_command = SHUTDOWN_RECEIVE | SHUTDOWN_SEND | SHUTDOWN_ALL

let shutdown socket (command : shutdown_command) =
  _done "shutdown" (_shutdown socket (C_data.encode Linux.shutdown_commands command))

let getsockname socket = snd (_with_sockaddr (fun data length -> _done "getsockname" (_getsockname socket data length)))
let getpeername socket = snd (_with_sockaddr (fun data length -> _done "getpeername" (_getpeername socket data length)))

(* Messages *)

type msg_flag = MSG_OOB | MSG_DONTROUTE | MSG_PEEK

let _bits (flags : msg_flag list) = C_data.encode_all Linux.message_flags flags

let recv socket buffer first count flags =
  _receiving "recv" buffer first count (fun target count -> _recv socket target count (_bits flags))

let recvfrom socket buffer first count flags =
  _with_sockaddr (fun data length ->
      _receiving "recvfrom" buffer first count (fun target count ->
          _recvfrom socket target count (_bits flags) data length))

let send_substring socket text first count flags =
  _sending "send" text first count (fun part count -> _send socket part count (_bits flags))

let sendto_substring socket text first count flags sockaddr =
  _sending "sendto" text first count (fun part count -> _given sockaddr (_sendto socket part count (_bits flags)))

let send socket buffer first count flags = send_substring socket (Text.freeze buffer) first count flags

let sendto socket buffer first count flags sockaddr =
  sendto_substring socket (Text.freeze buffer) first count flags sockaddr

(* Options *)

type socket_bool_option =
  | SO_DEBUG | SO_BROADCAST | SO_REUSEADDR | SO_KEEPALIVE | SO_DONTROUTE | SO_OOBINLINE | SO_ACCEPTCONN | TCP_NODELAY
  | IPV6_ONLY | SO_REUSEPORT

type socket_int_option = SO_SNDBUF | SO_RCVBUF | SO_ERROR | SO_TYPE | SO_RCVLOWAT | SO_SNDLOWAT
type socket_optint_option = SO_LINGER
type socket_float_option = SO_RCVTIMEO | SO_SNDTIMEO

let _get_option call socket (level, name) size =
  let data = C_data.zeros size in
  _done call (_getsockopt socket level name data (C_data.variable (Int 0) size));
  data

let _set_option call socket (level, name) data = _done call (_setsockopt socket level name data (Bytes.length data))
let _get_int call socket option = C_data.get (_get_option call socket option Linux.int_size) (Int 0)

let _set_int call socket option number =
  _set_option call socket option (Bytes.sub (C_data.variable (Int 0) number) 0 Linux.int_size)

let _bool_option (option : socket_bool_option) = C_data.encode Linux.bool_options option
let _int_option (option : socket_int_option) = C_data.encode Linux.int_options option
let _float_option (option : socket_float_option) = C_data.encode Linux.float_options option

let getsockopt socket option = _get_int "getsockopt" socket (_bool_option option) <> 0
let setsockopt socket option is_on = _set_int "setsockopt" socket (_bool_option option) (Bool.to_int is_on)
let getsockopt_int socket option = _get_int "getsockopt_int" socket (_int_option option)
let setsockopt_int socket option number = _set_int "setsockopt_int" socket (_int_option option) number

let getsockopt_optint socket SO_LINGER =
  let open Linux.Linger in
  let data = _get_option "getsockopt_optint" socket Linux.so_linger size in
  if C_data.get data l_onoff = 0 then None else Some (C_data.get data l_linger)

let setsockopt_optint socket SO_LINGER seconds =
  let open Linux.Linger in
  let data = C_data.zeros size in
  Option.iter (fun seconds -> C_data.set data l_onoff 1; C_data.set data l_linger seconds) seconds;
  _set_option "setsockopt_optint" socket Linux.so_linger data

let getsockopt_float socket option =
  C_data.get_time ~unit:1e6 (_get_option "getsockopt_float" socket (_float_option option) Linux.Time.size) 0

let setsockopt_float socket option seconds =
  _set_option "setsockopt_float" socket (_float_option option) (C_data.times floor ~unit:1e6 [ seconds ])

let getsockopt_error socket =
  match _get_int "getsockopt_error" socket (_int_option SO_ERROR) with
  | 0 -> None
  | number -> Some (_error_of number)
