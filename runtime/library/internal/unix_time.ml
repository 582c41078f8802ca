(* Unix's clocks, calendar and timers. *)

open Unix_errors

external _gmtime_r : bytes -> bytes -> int = "C long gmtime_r"
external _localtime_r : bytes -> bytes -> int = "C long localtime_r"
external _tzset : unit -> unit = "C void tzset"
external _mktime : bytes -> int = "C long mktime"
external _alarm : int -> int = "C int alarm"
external _nanosleep : bytes -> bytes -> int = "C blocking status nanosleep"
external _getrusage : int -> bytes -> int = "C status getrusage"
external _getitimer : int -> bytes -> int = "C status getitimer"
external _setitimer : int -> bytes -> bytes -> int = "C status setitimer"

type process_times = { tms_utime : float; tms_stime : float; tms_cutime : float; tms_cstime : float }

type tm = {
  tm_sec : int; tm_min : int; tm_hour : int; tm_mday : int; tm_mon : int; tm_year : int; tm_wday : int; tm_yday : int;
  tm_isdst : bool;
}

let time () = float (System.clock System.time_of_day / 1_000_000_000)

let gettimeofday () =
  let microseconds = System.clock System.time_of_day / 1000 in
  float (microseconds / 1_000_000) +. (float (microseconds mod 1_000_000) /. 1e6)

let _tm_of data =
  let open Linux.Tm in
  let get = C_data.get data in
  { tm_sec = get tm_sec; tm_min = get tm_min; tm_hour = get tm_hour; tm_mday = get tm_mday; tm_mon = get tm_mon;
    tm_year = get tm_year; tm_wday = get tm_wday; tm_yday = get tm_yday; tm_isdst = get tm_isdst > 0 }

let _broken_down call convert time =
  let data = C_data.zeros Linux.Tm.size in
  if not (abs_float time < 1e18) || convert (C_data.variable (Long 0) (int_of_float time)) data = 0 then
    _fail EINVAL call "";
  _tm_of data

let gmtime time = _broken_down "gmtime" _gmtime_r time

(* [localtime_r] need not notice that TZ has changed. *)
let localtime time = _tzset (); _broken_down "localtime" _localtime_r time

let mktime tm =
  let open Linux.Tm in
  let data = C_data.zeros size and unknown = -1 in
  List.iter
    (fun (member, number) -> C_data.set data member number)
    [ tm_sec, tm.tm_sec; tm_min, tm.tm_min; tm_hour, tm.tm_hour; tm_mday, tm.tm_mday; tm_mon, tm.tm_mon;
      tm_year, tm.tm_year; tm_isdst, unknown ];
  match _mktime data with
  | -1 -> _fail ERANGE "mktime" ""
  | time -> (float time, _tm_of data)

let alarm seconds = _alarm seconds

(* It goes on after a signal, unless the handler raises. *)
let sleepf seconds =
  let rec wait duration =
    let left = C_data.zeros Linux.Time.size in
    _run_handlers ();
    let result = _nanosleep duration left in
    if result = -Linux.eintr then wait left else _done "sleep" result
  in
  if seconds > 0. then wait (C_data.times floor ~unit:1e9 [ seconds ])

let sleep seconds = sleepf (float seconds)
let _two_times data = (C_data.get_time ~unit:1e6 data 0, C_data.get_time ~unit:1e6 data Linux.Time.size)

let times () =
  let used who = let data = C_data.zeros Linux.rusage_size in _done "times" (_getrusage who data); _two_times data in
  let tms_utime, tms_stime = used Linux.rusage_self and tms_cutime, tms_cstime = used Linux.rusage_children in
  { tms_utime; tms_stime; tms_cutime; tms_cstime }

type interval_timer = ITIMER_REAL | ITIMER_VIRTUAL | ITIMER_PROF
type interval_timer_status = { it_interval : float; it_value : float }

let _timer_status call (timer : interval_timer) query =
  let data = C_data.zeros (2 * Linux.Time.size) in
  _done call (query (C_data.encode Linux.interval_timers timer) data);
  let it_interval, it_value = _two_times data in
  { it_interval; it_value }

let getitimer timer = _timer_status "getitimer" timer _getitimer

(* Rounded up, since a time of 0 would stop the timer. *)
let setitimer timer { it_interval; it_value } =
  let wanted = C_data.times ceil ~unit:1e6 [ it_interval; it_value ] in
  _timer_status "setitimer" timer (fun which -> _setitimer which wanted)
