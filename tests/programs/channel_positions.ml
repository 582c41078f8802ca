(* Where a channel thinks that it is, and when its buffer reaches the file. *)
let path = Filename.temp_file "positions" ".txt"
let write text = let out = open_out path in output_string out text; close_out out
let numbers name all = print_endline (name ^ ": " ^ String.concat " " (List.map string_of_int (List.rev all)))

let contents () =
  let file = open_in path in
  let text = really_input_string file (in_channel_length file) in
  close_in file;
  text

(* The position after each step. *)
let positions name position channel steps =
  numbers name (List.fold_left (fun seen step -> step channel; position channel :: seen) [] steps)

let () =
  let put text out = output_string out text in
  write "hello";
  positions "appending" pos_out (open_out_gen [ Open_append ] 0 path)
    [ ignore; put "abc"; flush; (fun out -> ignore (out_channel_length out)); put "d";
      Fun.flip seek_out 1; put "e"; flush ];
  print_endline (contents ());
  positions "a device" pos_out (open_out "/dev/null") [ put "abc"; flush; put "d" ];
  positions "an endless device" pos_in (open_in "/dev/zero")
    [ ignore; (fun zeros -> ignore (really_input_string zeros 9)) ];
  positions "on disk" (fun _ -> String.length (contents ())) (open_out path)
    [ put (String.make 65535 'a'); put "b"; Fun.flip output_char 'c'; put (String.make 200000 'a'); close_out ]

let () =
  let long = String.make 70000 'x' in
  write ("ab\n" ^ long ^ "\n" ^ String.make 65535 'y' ^ "\nlast");
  let lengths = ref [] in
  let line file = lengths := String.length (input_line file) :: !lengths in
  positions "lines" pos_in (open_in path)
    [ line; line; Fun.flip seek_in 70000; line; line; line; Fun.flip seek_in 1; line ];
  numbers "their lengths" !lengths

let () =
  write "old\n";
  let file = open_in path in
  ignore (input_line file);
  write "new\n";
  seek_in file 0;
  print_endline ("from the buffer: " ^ input_line file)

let () =
  write "";
  List.iter (fun text -> output_string (open_out_gen [ Open_append ] 0 path) text) [ "1"; "2"; "3" ];
  flush_all ();
  print_endline (contents ());
  Sys.remove path
