(* Unix's terminals. *)

open Unix_errors
open Unix_descriptors

external _tcgetattr : file_descr -> bytes -> int = "C status tcgetattr"
external _tcsetattr : file_descr -> int -> bytes -> int = "C blocking status tcsetattr"
external _cfgetospeed : bytes -> int = "C int cfgetospeed"
external _cfgetispeed : bytes -> int = "C int cfgetispeed"
external _cfsetospeed : bytes -> int -> int = "C status cfsetospeed"
external _cfsetispeed : bytes -> int -> int = "C status cfsetispeed"
external _tcsendbreak : file_descr -> int -> int = "C blocking status tcsendbreak"
external _tcdrain : file_descr -> int = "C blocking status tcdrain"
external _tcflush : file_descr -> int -> int = "C status tcflush"
external _tcflow : file_descr -> int -> int = "C status tcflow"
external _setsid : unit -> int = "C status setsid"

type terminal_io = {
  mutable c_ignbrk : bool; mutable c_brkint : bool; mutable c_ignpar : bool; mutable c_parmrk : bool;
  mutable c_inpck : bool; mutable c_istrip : bool; mutable c_inlcr : bool; mutable c_igncr : bool;
  mutable c_icrnl : bool; mutable c_ixon : bool; mutable c_ixoff : bool; mutable c_opost : bool;
  mutable c_obaud : int; mutable c_ibaud : int; mutable c_csize : int; mutable c_cstopb : int;
  mutable c_cread : bool; mutable c_parenb : bool; mutable c_parodd : bool; mutable c_hupcl : bool;
  mutable c_clocal : bool; mutable c_isig : bool; mutable c_icanon : bool; mutable c_noflsh : bool;
  mutable c_echo : bool; mutable c_echoe : bool; mutable c_echok : bool; mutable c_echonl : bool;
  mutable c_vintr : char; mutable c_vquit : char; mutable c_verase : char; mutable c_vkill : char;
  mutable c_veof : char; mutable c_veol : char; mutable c_vmin : int; mutable c_vtime : int;
  mutable c_vstart : char; mutable c_vstop : char;
}

open Linux.Termios

let _settings call terminal = let data = C_data.zeros size in _done call (_tcgetattr terminal data); data

(* What the table gives this code for. A glibc since 2.42 has the rate itself as its code. *)
let _meaning table code = match List.find_opt (fun (_, each) -> each = code) table with Some (n, _) -> n | None -> code

let tcgetattr terminal =
  let data = _settings "tcgetattr" terminal in
  let bits (member, mask) = C_data.get data member land mask and number index = C_data.get data (c_cc index) in
  let has flag = bits flag <> 0 and char index = Char.chr (number index) in
  { c_ignbrk = has ignbrk; c_brkint = has brkint; c_ignpar = has ignpar; c_parmrk = has parmrk; c_inpck = has inpck;
    c_istrip = has istrip; c_inlcr = has inlcr; c_igncr = has igncr; c_icrnl = has icrnl; c_ixon = has ixon;
    c_ixoff = has ixoff; c_opost = has opost; c_obaud = _meaning Linux.speeds (_cfgetospeed data);
    c_ibaud = _meaning Linux.speeds (_cfgetispeed data); c_csize = _meaning character_sizes (bits csize);
    c_cstopb = (if has cstopb then 2 else 1); c_cread = has cread; c_parenb = has parenb; c_parodd = has parodd;
    c_hupcl = has hupcl; c_clocal = has clocal; c_isig = has isig; c_icanon = has icanon; c_noflsh = has noflsh;
    c_echo = has echo; c_echoe = has echoe; c_echok = has echok; c_echonl = has echonl; c_vintr = char vintr;
    c_vquit = char vquit; c_verase = char verase; c_vkill = char vkill; c_veof = char veof; c_veol = char veol;
    c_vmin = number vmin; c_vtime = number vtime; c_vstart = char vstart; c_vstop = char vstop }

type setattr_when = TCSANOW | TCSADRAIN | TCSAFLUSH

(* What the record does not describe is left as it is. *)
let tcsetattr terminal (moment : setattr_when) t =
  let data = _settings "tcsetattr" terminal in
  let code table wanted = try List.assoc wanted table with Not_found -> _fail EINVAL "tcsetattr" "" in
  let set_bits (member, mask) bits = C_data.set data member (C_data.get data member land lnot mask lor bits) in
  let set_speed get set rate =
    if rate <> _meaning Linux.speeds (get data) then _done "tcsetattr" (set data (code Linux.speeds rate))
  in
  List.iter
    (fun (flag, is_on) -> set_bits flag (if is_on then snd flag else 0))
    [ ignbrk, t.c_ignbrk; brkint, t.c_brkint; ignpar, t.c_ignpar; parmrk, t.c_parmrk; inpck, t.c_inpck;
      istrip, t.c_istrip; inlcr, t.c_inlcr; igncr, t.c_igncr; icrnl, t.c_icrnl; ixon, t.c_ixon; ixoff, t.c_ixoff;
      opost, t.c_opost; cstopb, code [ 1, false; 2, true ] t.c_cstopb; cread, t.c_cread; parenb, t.c_parenb;
      parodd, t.c_parodd; hupcl, t.c_hupcl; clocal, t.c_clocal; isig, t.c_isig; icanon, t.c_icanon; noflsh, t.c_noflsh;
      echo, t.c_echo; echoe, t.c_echoe; echok, t.c_echok; echonl, t.c_echonl ];
  set_bits csize (code character_sizes t.c_csize);
  set_speed _cfgetospeed _cfsetospeed t.c_obaud;
  set_speed _cfgetispeed _cfsetispeed t.c_ibaud;
  List.iter
    (fun (index, char) -> C_data.set data (c_cc index) (Char.code char))
    [ vintr, t.c_vintr; vquit, t.c_vquit; verase, t.c_verase; vkill, t.c_vkill; veof, t.c_veof; veol, t.c_veol;
      vstart, t.c_vstart; vstop, t.c_vstop ];
  C_data.set data (c_cc vmin) t.c_vmin;
  C_data.set data (c_cc vtime) t.c_vtime;
  _done "tcsetattr" (_tcsetattr terminal (C_data.encode Linux.setattr_moments moment) data)

let tcsendbreak terminal duration = _done "tcsendbreak" (_tcsendbreak terminal duration)
let tcdrain terminal = _done "tcdrain" (_tcdrain terminal)

type flush_queue = TCIFLUSH | TCOFLUSH | TCIOFLUSH
type flow_action = TCOOFF | TCOON | TCIOFF | TCION

let tcflush terminal (queue : flush_queue) =
  _done "tcflush" (_tcflush terminal (C_data.encode Linux.flush_queues queue))

let tcflow terminal (action : flow_action) = _done "tcflow" (_tcflow terminal (C_data.encode Linux.flow_actions action))
let setsid () = _checked "setsid" (_setsid ())
