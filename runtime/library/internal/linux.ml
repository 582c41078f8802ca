(* The numbers and structures of Linux and glibc, for Unix and for signals. They are named as in the man pages, and no
   other part of the library knows one. Where a table has no names, it is in the order of a type's constructors. *)

(* A member of a structure, at its offset *)
type member = Byte of int | Short of int | Int of int | Unsigned of int | Long of int

let pointer_size = 8
let int_size = 4

let errors =
  [| "E2BIG", 7; "EACCES", 13; "EAGAIN", 11; "EBADF", 9; "EBUSY", 16; "ECHILD", 10; "EDEADLK", 35; "EDOM", 33;
     "EEXIST", 17; "EFAULT", 14; "EFBIG", 27; "EINTR", 4; "EINVAL", 22; "EIO", 5; "EISDIR", 21; "EMFILE", 24;
     "EMLINK", 31; "ENAMETOOLONG", 36; "ENFILE", 23; "ENODEV", 19; "ENOENT", 2; "ENOEXEC", 8; "ENOLCK", 37;
     "ENOMEM", 12; "ENOSPC", 28; "ENOSYS", 38; "ENOTDIR", 20; "ENOTEMPTY", 39; "ENOTTY", 25; "ENXIO", 6; "EPERM", 1;
     "EPIPE", 32; "ERANGE", 34; "EROFS", 30; "ESPIPE", 29; "ESRCH", 3; "EXDEV", 18; "EWOULDBLOCK", 11;
     "EINPROGRESS", 115; "EALREADY", 114; "ENOTSOCK", 88; "EDESTADDRREQ", 89; "EMSGSIZE", 90; "EPROTOTYPE", 91;
     "ENOPROTOOPT", 92; "EPROTONOSUPPORT", 93; "ESOCKTNOSUPPORT", 94; "EOPNOTSUPP", 95; "EPFNOSUPPORT", 96;
     "EAFNOSUPPORT", 97; "EADDRINUSE", 98; "EADDRNOTAVAIL", 99; "ENETDOWN", 100; "ENETUNREACH", 101; "ENETRESET", 102;
     "ECONNABORTED", 103; "ECONNRESET", 104; "ENOBUFS", 105; "EISCONN", 106; "ENOTCONN", 107; "ESHUTDOWN", 108;
     "ETOOMANYREFS", 109; "ETIMEDOUT", 110; "ECONNREFUSED", 111; "EHOSTDOWN", 112; "EHOSTUNREACH", 113; "ELOOP", 40;
     "EOVERFLOW", 75 |]

let eintr = 4
let eagain = 11
let enosys = 38

(* Files: open(2), fcntl(2), lseek(2), access(2), statx(2), readdir(3), mmap(2), select(2) *)

let o_wronly = 0o1
let o_rdwr = 0o2
let o_creat = 0o100
let o_excl = 0o200
let o_noctty = 0o400
let o_trunc = 0o1000
let o_append = 0o2000
let o_nonblock = 0o4000
let o_dsync = 0o10000
let o_sync = 0o4010000
let o_cloexec = 0o2000000

let f_dupfd = 0
let f_getfd = 1
let f_setfd = 2
let f_getfl = 3
let f_setfl = 4
let f_getlk = 5
let f_setlk = 6
let f_setlkw = 7
let f_dupfd_cloexec = 1030
let fd_cloexec = 1
let f_rdlck = 0
let f_wrlck = 1
let f_unlck = 2

module Flock = struct
  let size = 32
  let l_type = Short 0
  let l_whence = Short 2
  let l_start = Long 8
  let l_len = Long 16
end

let seek_commands = [| 0; 1; 2 |]
let access_permissions = [| 4; 2; 1; 0 |]
let path_max = 4096

let at_fdcwd = -100
let at_symlink_nofollow = 0x100
let at_symlink_follow = 0x400
let at_no_automount = 0x800
let at_empty_path = 0x1000
let statx_basic_stats = 0x7FF
let s_ifmt = 0o170000
let file_kinds = [| 0o100000; 0o040000; 0o020000; 0o060000; 0o120000; 0o010000; 0o140000 |]

(* Unlike `struct stat`, it is the same on every processor. A time is seconds and nanoseconds. *)
module Statx = struct
  let size = 256
  let stx_nlink = Unsigned 16
  let stx_uid = Unsigned 20
  let stx_gid = Unsigned 24
  let stx_mode = Short 28
  let stx_ino = Long 32
  let stx_size = Long 40
  let stx_atime = (Long 64, Unsigned 72)
  let stx_ctime = (Long 96, Unsigned 104)
  let stx_mtime = (Long 112, Unsigned 120)
  let stx_rdev = (Unsigned 128, Unsigned 132)
  let stx_dev = (Unsigned 136, Unsigned 140)
end

let makedev major minor =
  (minor land 0xFF) lor ((major land 0xFFF) lsl 8) lor ((minor lsr 8) lsl 20) lor ((major lsr 12) lsl 44)

let d_name = 19
let prot_read_write = 3
let map_shared = 1
let map_private = 2
let fd_setsize = 1024

(* Processes: wait(2), posix_spawn(3), getauxval(3) *)

let wait_flags = [| 1; 2 |]
let wifexited status = status land 0x7F = 0
let wifstopped status = status land 0xFF = 0x7F
let wexitstatus status = (status lsr 8) land 0xFF
let wstopsig = wexitstatus
let wtermsig status = status land 0x7F
let spawn_actions_size = 80
let prio_process = 0
let at_secure = 23
let shell = "/bin/sh"

(* Signals: signal(7), sigprocmask(2). OCaml numbers these -1, -2 and so on. *)

let signals =
  [| 6; 14; 8; 1; 4; 2; 9; 13; 3; 11; 15; 10; 12; 17; 18; 19; 20; 21; 22; 26; 27; 7; 29; 31; 5; 23; 24; 25 |]
let last_signal = 64
let sigset_size = 128 (* bit n - 1 stands for signal n *)
let sig_block = 0
let sig_unblock = 1
let sig_setmask = 2

(* Time: timeval(3type), timespec(3type), tm(3type), getitimer(2), getrusage(2) *)

(* A `timeval` or a `timespec`, which differ in the unit of the fraction *)
module Time = struct
  let size = 16
  let seconds start = Long start
  let fraction start = Long (start + 8)
end

module Tm = struct
  let size = 56
  let tm_sec = Int 0
  let tm_min = Int 4
  let tm_hour = Int 8
  let tm_mday = Int 12
  let tm_mon = Int 16
  let tm_year = Int 20
  let tm_wday = Int 24
  let tm_yday = Int 28
  let tm_isdst = Int 32
end

let interval_timers = [| 0; 1; 2 |]
let rusage_self = 0
let rusage_children = -1
let rusage_size = 144 (* it begins with the user's time and the system's *)

(* Users: getpwnam(3), getgrnam(3) *)

module Passwd = struct
  let size = 48
  let pw_name = Long 0
  let pw_passwd = Long 8
  let pw_uid = Unsigned 16
  let pw_gid = Unsigned 20
  let pw_gecos = Long 24
  let pw_dir = Long 32
  let pw_shell = Long 40
end

module Group = struct
  let size = 32
  let gr_name = Long 0
  let gr_passwd = Long 8
  let gr_gid = Unsigned 16
  let gr_mem = Long 24
end

(* Sockets: socket(2), socket(7), unix(7), ip(7), ipv6(7), tcp(7), getaddrinfo(3), getnameinfo(3) *)

let socket_domains = [| 1; 2; 10 |]
let socket_types = [| 1; 2; 3; 5 |]
let sock_cloexec = o_cloexec
let shutdown_commands = [| 0; 1; 2 |]
let message_flags = [| 1; 4; 2 |]

(* Each is a level and a name. *)
let bool_options = [| 1, 1; 1, 6; 1, 2; 1, 9; 1, 5; 1, 10; 1, 30; 6, 1; 41, 26; 1, 15 |]
let int_options = [| 1, 7; 1, 8; 1, 4; 1, 3; 1, 18; 1, 19 |]
let float_options = [| 1, 20; 1, 21 |]
let so_linger = (1, 13)

module Linger = struct
  let size = 8
  let l_onoff = Int 0
  let l_linger = Int 4
end

(* The offsets and sizes of `sockaddr_un`, `sockaddr_in` and `sockaddr_in6`. A port is in the network's order. *)
module Sockaddr = struct
  let storage_size = 128
  let sa_family = Short 0
  let sun_path = 2
  let sun_path_size = 108
  let sin_port = 2
  let sin_addr = 4
  let in_size = 16
  let sin6_addr = 8
  let in6_size = 28
end

module Hostent = struct
  let size = 32
  let h_name = Long 0
  let h_aliases = Long 8
  let h_addrtype = Int 16
  let h_length = Int 20
  let h_addr_list = Long 24
end

module Protoent = struct
  let size = 24
  let p_name = Long 0
  let p_aliases = Long 8
  let p_proto = Int 16
end

module Servent = struct
  let size = 32
  let s_name = Long 0
  let s_aliases = Long 8
  let s_port = Int 16
  let s_proto = Long 24
end

module Addrinfo = struct
  let size = 48
  let ai_flags = Int 0
  let ai_family = Int 4
  let ai_socktype = Int 8
  let ai_protocol = Int 12
  let ai_addrlen = Unsigned 16
  let ai_addr = Long 24
  let ai_canonname = Long 32
  let ai_next = Long 40
end

let ai_passive = 1
let ai_canonname = 2
let ai_numerichost = 4
let name_flags = [| 4; 1; 8; 2; 16 |]
let ni_maxhost = 1025
let inet6_addrstrlen = 46

(* Terminals: termios(3). A flag is its member and its bits. *)

module Termios = struct
  let size = 60
  let c_iflag = Unsigned 0
  let c_oflag = Unsigned 4
  let c_cflag = Unsigned 8
  let c_lflag = Unsigned 12
  let ignbrk = (c_iflag, 0o1)
  let brkint = (c_iflag, 0o2)
  let ignpar = (c_iflag, 0o4)
  let parmrk = (c_iflag, 0o10)
  let inpck = (c_iflag, 0o20)
  let istrip = (c_iflag, 0o40)
  let inlcr = (c_iflag, 0o100)
  let igncr = (c_iflag, 0o200)
  let icrnl = (c_iflag, 0o400)
  let ixon = (c_iflag, 0o2000)
  let ixoff = (c_iflag, 0o10000)
  let opost = (c_oflag, 0o1)
  let csize = (c_cflag, 0o60)
  let character_sizes = [ 5, 0o0; 6, 0o20; 7, 0o40; 8, 0o60 ]
  let cstopb = (c_cflag, 0o100)
  let cread = (c_cflag, 0o200)
  let parenb = (c_cflag, 0o400)
  let parodd = (c_cflag, 0o1000)
  let hupcl = (c_cflag, 0o2000)
  let clocal = (c_cflag, 0o4000)
  let isig = (c_lflag, 0o1)
  let icanon = (c_lflag, 0o2)
  let echo = (c_lflag, 0o10)
  let echoe = (c_lflag, 0o20)
  let echok = (c_lflag, 0o40)
  let echonl = (c_lflag, 0o100)
  let noflsh = (c_lflag, 0o200)
  let c_cc index = Byte (17 + index)
  let vintr = 0
  let vquit = 1
  let verase = 2
  let vkill = 3
  let veof = 4
  let vtime = 5
  let vmin = 6
  let vstart = 8
  let vstop = 9
  let veol = 11
end

(* Each is a rate, and the `speed_t` for it. *)
let speeds =
  [ 0, 0; 50, 1; 75, 2; 110, 3; 134, 4; 150, 5; 200, 6; 300, 7; 600, 8; 1200, 9; 1800, 10; 2400, 11; 4800, 12;
    9600, 13; 19200, 14; 38400, 15; 57600, 4097; 115200, 4098; 230400, 4099; 460800, 4100; 500000, 4101; 576000, 4102;
    921600, 4103; 1000000, 4104; 1152000, 4105; 1500000, 4106; 2000000, 4107; 2500000, 4108; 3000000, 4109;
    3500000, 4110; 4000000, 4111 ]

let setattr_moments = [| 0; 1; 2 |]
let flush_queues = [| 0; 1; 2 |]
let flow_actions = [| 0; 1; 2; 3 |]
