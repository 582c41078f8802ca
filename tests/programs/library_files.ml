(* Channels on a file in the current folder. *)

let path = "library_files.tmp"

let () =
  let out = open_out path in
  output_string out "first\n\n";
  output_string out (String.make 150_000 'x');
  output_char out '\n';
  output_binary_int out (-2);
  output_byte out 321;
  Printf.fprintf out "%d last" (pos_out out);
  close_out out;
  close_out out;
  (try output_string out "late"; flush out with Sys_error text -> print_endline text);
  let source = open_in path in
  Printf.printf "%d\n" (in_channel_length source);
  for _ = 1 to 3 do Printf.printf "%d " (String.length (input_line source)) done;
  let number = input_binary_int source in
  let byte = input_byte source in
  Printf.printf "%d %d %d\n" number byte (pos_in source);
  print_endline (input_line source);
  (try ignore (input_char source) with End_of_file -> print_endline "end");
  seek_in source 1;
  print_endline (really_input_string source 4);
  close_in source;
  (try ignore (input_line source) with Sys_error text -> print_endline text);
  let more = open_out_gen [ Open_append ] 0 path in
  Printf.printf "%d\n" (out_channel_length more);
  at_exit (fun () -> print_endline "registered first");
  at_exit (fun () -> print_endline "registered second");
  exit 3
