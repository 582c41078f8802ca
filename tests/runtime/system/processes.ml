(* Children, commands, locks and signals. *)
open Unix

let say format = Printf.printf (format ^^ "\n%!")
let fails work = try ignore (work ()); say "no error" with raised -> say "%s" (Printexc.to_string raised)

let describe = function
  | WEXITED status -> say "exited %d" status
  | WSIGNALED signal -> say "killed %d" signal
  | WSTOPPED signal -> say "stopped %d" signal

let rec finish ?(flags = []) child = try describe (snd (waitpid flags child)) with Unix_error (EINTR, _, _) -> finish child
let in_child work = match fork () with 0 -> work (); exit 0 | child -> child

let () =
  finish (in_child (fun () -> exit (List.length (List.init 3000 Fun.id) mod 7)));
  finish (in_child (fun () -> print_string "never flushed"; _exit 3));
  finish (in_child (fun () -> execvpe "sh" [| "sh"; "-c"; "echo $WORD" |] [| "WORD=replaced" |]));
  let child = in_child (fun () -> kill (getpid ()) Sys.sigstop) in
  finish ~flags:[ WUNTRACED ] child;
  kill child Sys.sigkill;
  finish child;
  fails wait;
  fails (fun () -> create_process "no such program" [| "x" |] stdin stdout stderr);
  describe (system "exit 7");
  let exit, entrance = pipe () in
  let child = create_process "sh" [| "sh"; "-c"; "echo to the pipe >&2; echo swapped" |] stdin stdout entrance in
  close entrance;
  finish child;
  say "%s" (input_line (in_channel_of_descr exit));
  let ((output, input, errors) as channels) = open_process_full "read n; echo $((n * $BY)); echo oops >&2" [| "BY=6" |] in
  output_string input "7\n";
  close_out input;
  say "%s" (input_line output);
  say "%s" (input_line errors);
  describe (close_process_full channels);
  fails (fun () -> close_process_full channels)

let () =
  let path = Filename.temp_file "lock" "" in
  let file = openfile path [ O_RDWR ] 0 in
  unlink path;
  lockf file F_LOCK 10;
  finish (in_child (fun () ->
      fails (fun () -> lockf file F_TEST 1);
      fails (fun () -> lockf file F_TRLOCK 1);
      ignore (lseek file 10 SEEK_SET);
      fails (fun () -> lockf file F_TLOCK 0)))

exception Timeout

let in_a_moment work =
  ignore (setitimer ITIMER_REAL { it_interval = 0.; it_value = 0.05 });
  try work () with Timeout -> say "timed out"

let () =
  Sys.set_signal Sys.sigusr1 (Signal_handle (fun signal -> say "handled %d" signal));
  kill (getpid ()) Sys.sigusr1;
  ignore (sigprocmask SIG_BLOCK [ Sys.sigusr1 ]);
  kill (getpid ()) Sys.sigusr1;
  say "pending %b" (sigpending () = [ Sys.sigusr1 ]);
  say "was blocked %b" (List.mem Sys.sigusr1 (sigprocmask SIG_UNBLOCK [ Sys.sigusr1 ]));
  fails (fun () -> Sys.signal Sys.sigkill Signal_ignore);
  fails (fun () -> Sys.signal 65 Signal_ignore);
  Sys.catch_break true;
  fails (fun () -> kill (getpid ()) Sys.sigint);
  let exit, entrance = pipe () and kept = ref [] in
  Sys.set_signal Sys.sigalrm (Signal_handle (fun _ -> raise Timeout));
  in_a_moment (fun () -> while true do kept := [ Random.float 1. ] done);
  in_a_moment (fun () -> sleep 100);
  in_a_moment (fun () -> ignore (input_line (in_channel_of_descr exit)));
  (* A channel goes on reading after a handler that returns. *)
  Sys.set_signal Sys.sigalrm (Signal_handle (fun _ -> ignore (write_substring entrance "late\n" 0 5)));
  in_a_moment (fun () -> say "%s" (input_line (in_channel_of_descr exit)));
  Sys.set_signal Sys.sigalrm (Signal_handle ignore);
  ignore (setitimer ITIMER_REAL { it_interval = 0.05; it_value = 0.05 });
  fails (fun () -> read exit (Bytes.create 1) 0 1);
  pause ();
  say "%g" (setitimer ITIMER_REAL { it_interval = 0.; it_value = 0. }).it_interval;
  Sys.set_signal Sys.sigpipe Signal_ignore;
  close exit;
  fails (fun () -> write_substring entrance "x" 0 1)
