(** Output channels, from OCaml 4.14 and 5. They are always buffered. *)

type t = out_channel

type open_flag = Channels.open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc
  | Open_excl | Open_binary | Open_text | Open_nonblock

let stdout = stdout
let stderr = stderr
let open_bin = open_out_bin
let open_text = open_out
let open_gen = open_out_gen
let close = close_out
let close_noerr = close_out_noerr
let _using channel work = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> work channel)
let with_open_bin path work = _using (open_bin path) work
let with_open_text path work = _using (open_text path) work
let with_open_gen flags permissions path work = _using (open_gen flags permissions path) work
let output_char = output_char
let output_byte = output_byte
let output_string = output_string
let output_bytes = output_bytes
let output = output
let output_substring = output_substring
let flush = flush
let flush_all = flush_all
let seek = LargeFile.seek_out
let pos = LargeFile.pos_out
let length = LargeFile.out_channel_length
let set_binary_mode = set_binary_mode_out
let isatty channel = Channels._is_terminal channel.Channels._output
let is_binary_mode (_ : t) = true
