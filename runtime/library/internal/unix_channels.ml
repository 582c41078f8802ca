(* Channels over Unix's descriptors: to files, to commands, and to servers. *)

open Unix_errors
open Unix_descriptors
open Unix_processes

(* A buffer would lose the bounds of a socket's messages. *)
let _stream call file =
  let is_stream =
    match (Unix_files._status_of call file).st_kind with
    | S_REG | S_CHR | S_BLK | S_FIFO -> true
    | S_SOCK -> Unix_sockets.getsockopt_int file SO_TYPE = Unix_addresses._type_number SOCK_STREAM
    | S_DIR | S_LNK -> false
  in
  if is_stream then _number file else _fail EINVAL call ""

let in_channel_of_descr file = Channels._reading (_stream "in_channel_of_descr" file)
let out_channel_of_descr file = Channels._writing (_stream "out_channel_of_descr" file)

let _descriptor_of (file : Channels._file) =
  if file._descriptor < 0 then raise (Sys_error (error_message EBADF)) else _descriptor file._descriptor

let descr_of_in_channel (channel : in_channel) = _descriptor_of channel.Channels._input
let descr_of_out_channel (channel : out_channel) = _descriptor_of channel.Channels._output

(* Commands. Each running one is known by the numbers of its channels. *)

let _commands : (int list * int) list ref = ref []
let _key_in (output : in_channel) = [ output.Channels._in_number ]
let _key_out (input : out_channel) = [ input.Channels._out_number ]
let _key_both (output, input) = _key_in output @ _key_out input
let _key_full (output, input, errors) = _key_both (output, input) @ _key_in errors

(* [connect] is given two functions that each make a pipe, from the child or to it, and that give the child's end and
   our channel. It gives the child's three descriptors, and the channels. *)
let _open_command key connect program arguments environment =
  let ours = ref [] and theirs = ref [] in
  let keep channel_of (own, other) = ours := own :: !ours; theirs := other :: !theirs; (other, channel_of own) in
  let from_child () = keep in_channel_of_descr (pipe ~cloexec:true ()) in
  let to_child () = let exit, entrance = pipe ~cloexec:true () in keep out_channel_of_descr (entrance, exit) in
  match
    let (input, output, errors), channels = connect from_child to_child in
    (create_process_env program arguments environment input output errors, channels)
  with
  | child, channels -> List.iter close !theirs; _commands := (key channels, child) :: !_commands; channels
  | exception raised -> List.iter close (!ours @ !theirs); raise raised

let open_process_args_in program arguments =
  let connect from_child _ = let output, channel = from_child () in ((stdin, output, stderr), channel) in
  _open_command _key_in connect program arguments (unsafe_environment ())

let open_process_args_out program arguments =
  let connect _ to_child = let input, channel = to_child () in ((input, stdout, stderr), channel) in
  _open_command _key_out connect program arguments (unsafe_environment ())

let open_process_args program arguments =
  let connect from_child to_child =
    let output, reader = from_child () in
    let input, writer = to_child () in
    ((input, output, stderr), (reader, writer))
  in
  _open_command _key_both connect program arguments (unsafe_environment ())

let open_process_args_full program arguments environment =
  let connect from_child to_child =
    let output, reader = from_child () in
    let input, writer = to_child () in
    let errors, error_reader = from_child () in
    ((input, output, errors), (reader, writer, error_reader))
  in
  _open_command _key_full connect program arguments environment

let open_process_in command = open_process_args_in Linux.shell (_by_shell command)
let open_process_out command = open_process_args_out Linux.shell (_by_shell command)
let open_process command = open_process_args Linux.shell (_by_shell command)
let open_process_full command environment = open_process_args_full Linux.shell (_by_shell command) environment

let _child call key = match List.assoc_opt key !_commands with Some child -> child | None -> _fail EBADF call ""
let process_in_pid channel = _child "process_in_pid" (_key_in channel)
let process_out_pid channel = _child "process_out_pid" (_key_out channel)
let process_pid channels = _child "process_pid" (_key_both channels)
let process_full_pid channels = _child "process_full_pid" (_key_full channels)

(* The program may have closed the command's input already, or the command may have ended without reading it. *)
let _close_command call key readers writers =
  let child = _child call key in
  _commands := List.remove_assoc key !_commands;
  List.iter close_in readers;
  List.iter close_out_noerr writers;
  _end_of child

let close_process_in output = _close_command "close_process_in" (_key_in output) [ output ] []
let close_process_out input = _close_command "close_process_out" (_key_out input) [] [ input ]
let close_process (output, input) = _close_command "close_process" (_key_both (output, input)) [ output ] [ input ]

let close_process_full (output, input, errors) =
  _close_command "close_process_full" (_key_full (output, input, errors)) [ output; errors ] [ input ]

(* Connections *)

let _stream_socket address = Unix_sockets.socket ~cloexec:true (Unix_addresses.domain_of_sockaddr address) SOCK_STREAM 0

let open_connection address =
  let socket = _stream_socket address in
  (try Unix_sockets.connect socket address with raised -> close socket; raise raised);
  (in_channel_of_descr socket, out_channel_of_descr socket)

let shutdown_connection channel = Unix_sockets.shutdown (descr_of_in_channel channel) SHUTDOWN_SEND

(* A grandchild serves each connection, so that the server need not wait for it. *)
let establish_server (serve : in_channel -> out_channel -> unit) address : unit =
  let server = _stream_socket address in
  Unix_sockets.setsockopt server SO_REUSEADDR true;
  Unix_sockets.bind server address;
  Unix_sockets.listen server 5;
  let rec next () = try fst (Unix_sockets.accept ~cloexec:true server) with Unix_error (EINTR, _, _) -> next () in
  while true do
    let client = next () in
    match fork () with
    | 0 ->
      if fork () <> 0 then _exit 0;
      close server;
      serve (in_channel_of_descr client) (out_channel_of_descr client);
      exit 0
    | child -> close client; ignore (_end_of child)
  done
