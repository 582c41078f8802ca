(* Marshal writes OCaml's bytes, and reads back sharing and cycles. *)
type shape = Dot | Line of float * float | Named of string * shape list
type point = { x : float; y : float }
type ring = { id : int; mutable next : ring option }

let copy (value : 'a) : 'a = Marshal.from_string (Marshal.to_string value []) 0

let check value =
  let text = Marshal.to_string value [] in
  Printf.printf "%d %s %b\n" (String.length text) (Digest.to_hex (Digest.string text)) (copy value = value)

let () =
  check [ 0; 63; 64; -1; 127; -129; 40_000; 1 lsl 30; -(1 lsl 30); max_int; min_int ];
  check (List.map (fun n -> String.make n 's') [ 0; 31; 32; 255; 256 ]);
  check (Named ("all", [ Dot; Line (1.5, -2.) ]), { x = 1.; y = 2. }, Array.init 300 float, [||], 5L, `Tag 'c');
  check (Array.init 20 (fun i -> Some i));
  check (List.init 40_000 string_of_int);
  let shared = ref 1 in
  let a, b = copy (shared, shared) in
  let c, d = Marshal.from_string (Marshal.to_string (shared, shared) [ No_sharing ]) 0 in
  let ring = { id = 7; next = None } in
  ring.next <- Some ring;
  let other = copy ring in
  Printf.printf "%b %b %b %ld\n" (a == b) ((c : int ref) == d) (Option.get other.next == other) (copy (-3l));
  let channel = open_out_bin "values" in
  output_value channel ("first", 1.);
  output_value channel [ 2 ];
  output_string channel "and then some text that is no value";
  close_out channel;
  let channel = open_in_bin "values" in
  print_endline (fst (input_value channel : string * float));
  print_int (List.hd (input_value channel));
  List.iter
    (fun attempt -> try attempt () with e -> print_endline (Printexc.to_string e))
    [ (fun () -> input_value channel); (fun () -> input_value channel); (fun () -> input_value channel);
      (fun () -> ignore (Marshal.to_string succ [])); (fun () -> Marshal.from_string "short" 0) ];
  Sys.remove "values"
