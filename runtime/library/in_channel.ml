(** Input channels, from OCaml 4.14 and 5. The end of a file gives [None]. *)

type t = in_channel

type open_flag = Channels.open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc
  | Open_excl | Open_binary | Open_text | Open_nonblock

let stdin = stdin
let open_bin = open_in_bin
let open_text = open_in
let open_gen = open_in_gen
let close = close_in
let close_noerr = close_in_noerr
let _using channel work = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> work channel)
let with_open_bin path work = _using (open_bin path) work
let with_open_text path work = _using (open_text path) work
let with_open_gen flags permissions path work = _using (open_gen flags permissions path) work
let _if_any read channel = if Channels._has_input channel.Channels._input then Some (read channel) else None
let input_char channel = _if_any input_char channel
let input_byte channel = _if_any input_byte channel
let input_line channel = _if_any input_line channel
let input = input
let really_input channel bytes first count = try Some (really_input channel bytes first count) with End_of_file -> None
let really_input_string channel count = try Some (really_input_string channel count) with End_of_file -> None

let input_all channel =
  let chunk = Text.create Channels._buffer_size in
  let rec parts () =
    match input channel chunk 0 Channels._buffer_size with
    | 0 -> []
    | count -> let part = Text.sub (Text.freeze chunk) 0 count in part :: parts ()
  in
  Text.join "" (parts ())

let rec fold_lines combine total channel =
  match input_line channel with Some line -> fold_lines combine (combine total line) channel | None -> total

let input_lines channel = List.rev (fold_lines (fun lines line -> line :: lines) [] channel)
let seek = LargeFile.seek_in
let pos = LargeFile.pos_in
let length = LargeFile.in_channel_length
let set_binary_mode = set_binary_mode_in
let isatty channel = Channels._is_terminal channel.Channels._input
let is_binary_mode (_ : t) = true
