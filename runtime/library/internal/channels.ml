(* Buffered files. A system call gives its result, or minus the error number. *)

open Text

external _open : string -> int -> int -> int = "sys_open"
external _close : int -> int = "sys_close"
external _read : int -> bytes -> int -> int -> int = "sys_read"
external _write : int -> bytes -> int -> int -> int = "sys_write"
external _seek : int -> int -> int -> int = "sys_seek"
external _terminal_test : int -> bool = "sys_is_terminal"
external _run_handlers : unit -> unit = "run_pending"

(* The bytes from [_first] up to [_stop] are waiting: to be written, or to be read. [_offset] is where the descriptor
   stands, as far as this channel has moved it. *)
type _file = {
  mutable _descriptor : int;
  _buffer : bytes;
  mutable _first : int;
  mutable _stop : int;
  mutable _room : int;
  mutable _offset : int;
}

(* A channel is compared and hashed by its number alone. *)
type in_channel = { _in_number : int; _input : _file }
type out_channel = { _out_number : int; _output : _file }

external _in_channel : int -> _file -> in_channel = "block:249"
external _out_channel : int -> _file -> out_channel = "block:249"

type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc
  | Open_excl | Open_binary | Open_text | Open_nonblock

let _buffer_size = 65536
let _interrupted = -4
let _would_block = -11

let _checked result =
  if result >= 0 then result
  else if result = _would_block then raise Sys_blocked_io
  else raise (Sys_error (System.error_text (-result)))

let _file descriptor =
  { _descriptor = descriptor; _buffer = create _buffer_size; _first = 0; _stop = 0; _room = _buffer_size;
    _offset = max (-1) (_seek descriptor 0 1) }

let _open_file flags permissions path =
  (* The bits that `sys_open` takes, which are Linux's. *)
  let rec bits = function
    | [] -> 0
    | flag :: rest ->
      bits rest lor (match flag with
          | Open_rdonly | Open_binary | Open_text -> 0
          | Open_wronly -> 0o1
          | Open_append -> 0o2001
          | Open_creat -> 0o100
          | Open_excl -> 0o200
          | Open_trunc -> 0o1000
          | Open_nonblock -> 0o4000)
  in
  System.on_path (fun path -> _open path (bits flags) permissions) path

(* With no room, the next use of a closed file reaches the system, and fails there. *)
let _close_file file =
  let descriptor = file._descriptor in
  file._descriptor <- -1;
  file._first <- 0;
  file._stop <- 0;
  file._room <- 0;
  if descriptor >= 0 then ignore (_checked (_close descriptor))

let _is_terminal file = _terminal_test file._descriptor
let _move file position = file._offset <- _checked (_seek file._descriptor position 0)

let _length file =
  let size = _checked (_seek file._descriptor 0 2) in
  _move file file._offset;
  size

(* Output *)

let stdout = _out_channel 1 (_file 1)
let stderr = _out_channel 2 (_file 2)
let _opened : out_channel list ref = ref []

let rec _without descriptor = function
  | [] -> []
  | each :: rest ->
    if each._output._descriptor = descriptor then _without descriptor rest else each :: _without descriptor rest

let _writing descriptor =
  let channel = _out_channel (_unique_number ()) (_file descriptor) in
  _opened := channel :: _without (-1) !_opened;
  channel

let open_out_gen flags permissions path = _writing (_open_file flags permissions path)
let open_out path = open_out_gen [ Open_wronly; Open_creat; Open_trunc ] 0o666 path
let open_out_bin = open_out

(* Gives the error that stopped it, or 0. *)
let rec _drain file =
  if file._first < file._stop then
    let written = _write file._descriptor file._buffer file._first (file._stop - file._first) in
    if written >= 0 then (file._first <- file._first + written; file._offset <- file._offset + written; _drain file)
    else if written = _interrupted then (_run_handlers (); _drain file)
    else written
  else (file._first <- 0; file._stop <- 0; 0)

let flush { _output = file; _ } =
  let ticket = Locks.take Locks.channels in
  let outcome = _drain file in
  Locks.release ticket;
  ignore (_checked outcome)

let flush_all () =
  let rec flush_each = function
    | [] -> ()
    | channel :: rest -> (try flush channel with Sys_error _ -> ()); flush_each rest
  in
  let rec reversed onto = function [] -> onto | channel :: rest -> reversed (channel :: onto) rest in
  flush_each (stdout :: stderr :: reversed [] !_opened)

let rec _put channel text first count =
  let file = channel._output in
  let ticket = Locks.take Locks.channels in
  let free = file._room - file._stop in
  let now = min count free in
  blit text first file._buffer file._stop now;
  file._stop <- file._stop + now;
  Locks.release ticket;
  if now = free && count > 0 then begin
    if file._room = 0 then ignore (_checked (_write file._descriptor file._buffer 0 0));
    flush channel;
    _put channel text (first + now) (count - now)
  end

let output_string channel text = _put channel text 0 (length text)
let output_bytes channel bytes = output_string channel (freeze bytes)

let output_char channel char =
  let file = channel._output in
  let ticket = Locks.take Locks.channels in
  let stop = file._stop in
  if stop < file._room then begin
    set file._buffer stop char;
    file._stop <- stop + 1;
    Locks.release ticket
  end
  else (Locks.release ticket; output_string channel (make 1 char))

let output_substring channel text first count =
  if is_range (length text) first count then _put channel text first count else invalid_arg "output_substring"

let output channel bytes first count =
  let text = freeze bytes in
  if is_range (length text) first count then _put channel text first count else invalid_arg "output"

let output_byte channel byte = output_char channel (_unsafe_char (byte land 255))
let output_binary_int channel number = for place = 3 downto 0 do output_byte channel (number asr (8 * place)) done
let seek_out channel position = flush channel; _move channel._output position
let pos_out { _output = file; _ } = file._offset + file._stop - file._first
let out_channel_length channel = _length channel._output
let close_out channel = flush channel; _close_file channel._output

let close_out_noerr channel =
  (try flush channel with _ -> ());
  try _close_file channel._output with _ -> ()

let set_binary_mode_out (_ : out_channel) (_ : bool) = ()

(* A new process has a copy of its creator's channels, but not of the files. *)
let _disown () =
  let rec each = function
    | [] -> ()
    | { _output = file; _ } :: rest -> file._descriptor <- -1; _close_file file; each rest
  in
  each !_opened;
  stdout._output._stop <- stdout._output._first;
  stderr._output._stop <- stderr._output._first

(* Input *)

let stdin = _in_channel 0 (_file 0)
let _reading descriptor = _in_channel (_unique_number ()) (_file descriptor)
let open_in_gen flags permissions path = _reading (_open_file flags permissions path)
let open_in path = open_in_gen [ Open_rdonly ] 0 path
let open_in_bin = open_in

(* Reads more, after what the buffer has. Gives whether there was any. *)
let rec _refill file =
  let count = _read file._descriptor file._buffer file._stop (_buffer_size - file._stop) in
  if count = _interrupted then (_run_handlers (); _refill file)
  else begin
    file._stop <- file._stop + _checked count;
    file._offset <- file._offset + count;
    count > 0
  end

(* Moves the waiting bytes to the start of the buffer. *)
let _compact file =
  blit (freeze file._buffer) file._first file._buffer 0 (file._stop - file._first);
  file._stop <- file._stop - file._first;
  file._first <- 0

(* Whether any byte is waiting, after reading more if none was. *)
let _has_input file = file._first < file._stop || (_compact file; _refill file)

let input_char { _input = file; _ } =
  if not (_has_input file) then raise End_of_file;
  file._first <- file._first + 1;
  get (freeze file._buffer) (file._first - 1)

(* A line stays in the buffer until it is whole, so [Sys_blocked_io] loses none that fits there. *)
let input_line { _input = file; _ } =
  let buffer = freeze file._buffer in
  let rec line_end i = if i < file._stop && get buffer i <> '\n' then line_end (i + 1) else i in
  let take stop next = let part = sub buffer file._first (stop - file._first) in file._first <- next; part in
  let rec parts searched =
    let stop = line_end (file._first + searched) in
    let count = stop - file._first in
    if stop < file._stop then [ take stop (stop + 1) ]
    else if count = _buffer_size then let part = take stop stop in part :: parts 0
    else if (_compact file; _refill file) then parts count
    else (file._stop <- 0; [ sub buffer 0 count ])
  in
  if not (_has_input file) then raise End_of_file;
  match parts 0 with
  | [ line ] -> line
  | several -> join "" several

let input { _input = file; _ } bytes first count =
  if not (is_range (length (freeze bytes)) first count) then invalid_arg "input";
  if count > 0 && _has_input file then begin
    let now = min count (file._stop - file._first) in
    blit (freeze file._buffer) file._first bytes first now;
    file._first <- file._first + now;
    now
  end
  else 0

let rec really_input channel bytes first count =
  if not (is_range (length (freeze bytes)) first count) then invalid_arg "really_input";
  if count > 0 then begin
    let now = input channel bytes first count in
    if now = 0 then raise End_of_file;
    really_input channel bytes (first + now) (count - now)
  end

let really_input_string channel count =
  if count < 0 || count > max_length then invalid_arg "Bytes.create";
  let text = create count in
  really_input channel text 0 count;
  freeze text

let input_byte channel = int_of_char (input_char channel)

let input_binary_int channel =
  let number = ref 0 in
  for _ = 1 to 4 do number := (!number lsl 8) lor input_byte channel done;
  (!number lsl 31) asr 31

(* What is still in the buffer is not read again. *)
let seek_in { _input = file; _ } position =
  let start = file._offset - file._stop in
  if position >= start && position <= file._offset then file._first <- position - start
  else (_move file position; file._first <- 0; file._stop <- 0)

let pos_in { _input = file; _ } = file._offset - (file._stop - file._first)
let in_channel_length channel = _length channel._input
let close_in channel = _close_file channel._input
let close_in_noerr channel = try close_in channel with _ -> ()
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()
