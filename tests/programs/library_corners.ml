(* The smaller modules, at their edges and with bad arguments. *)
let say fmt = Printf.printf (fmt ^^ "\n")
let attempt f = print_endline (try f () with e -> Printexc.to_string e)
let fails f = attempt (fun () -> ignore (f ()); "fine")
let each show items = print_endline (String.concat " " (List.map show items))

let () =
  let paths = [ ""; "/"; "//"; "a"; "a/"; "/a"; "a//b//"; "./a.b"; "a.b/c"; ".rc"; "..x"; "a.tar.gz"; "x."; "../" ] in
  List.iter (fun f -> each (fun p -> "<" ^ f p ^ ">") paths) Filename.[ basename; dirname; extension; remove_extension; concat "d"; quote ];
  each (fun p -> string_of_bool (Filename.is_implicit p)) paths;
  say "%s" (Filename.quote_command "it's" ~stdout:"o" ~stderr:"o" [ "a b" ]);
  fails (fun () -> Filename.chop_extension "a");
  Sys.mkdir "folder" 0o755;
  let path, channel = Filename.open_temp_file ~temp_dir:"folder" "t" ".x" in
  output_string channel "abc"; close_out channel;
  Sys.rename path "folder/b";
  say "%b %b %s %d" (Sys.is_directory "folder") (Sys.file_exists path) (Sys.readdir "folder").(0) (String.length path);
  say "%s" (Digest.to_hex (Digest.file "folder/b"));
  List.iter fails
    [ (fun () -> Sys.rmdir "folder"); (fun () -> Sys.remove "none"); (fun () -> Sys.rename "none" "x"); (fun () -> Sys.chdir "folder/b");
      (fun () -> Sys.mkdir "folder" 0); (fun () -> ignore (Sys.readdir "none")); (fun () -> ignore (Sys.is_directory "none"));
      (fun () -> ignore (Sys.getenv "NO_SUCH_VARIABLE")); (fun () -> ignore (input_line (open_in "folder"))); (fun () -> ignore (open_out "folder")) ];
  Sys.chdir "folder"; say "%s" (Filename.basename (Sys.getcwd ())); Sys.remove "b"; Sys.chdir ".."; Sys.rmdir "folder";
  each (fun n -> Digest.(to_hex (from_hex (to_hex (string (String.make n 'x')))))) [ 0; 55; 56; 64; 200 ]

let () =
  let b = Buffer.create 0 in
  List.iter (fun c -> Buffer.add_utf_8_uchar b (Uchar.of_int c); Buffer.add_utf_16be_uchar b (Uchar.of_int c)) [ 65; 0xe9; 0x20ac; 0x1f600 ];
  Buffer.add_int32_be b (-2l); Buffer.add_int64_le b 258L; Buffer.add_uint16_le b 0x1234;
  Buffer.add_substitute b String.uppercase_ascii "$a $(b c) ${d{e}} \\$f \\g $ h";
  say "%S" (Buffer.contents b);
  List.iter fails
    [ (fun () -> ignore (Buffer.sub b 90 20)); (fun () -> ignore (Buffer.nth b (-1))); (fun () -> Buffer.truncate b 999);
      (fun () -> Buffer.add_substring b "a" 1 1); (fun () -> Buffer.add_substitute b Fun.id "$(a"); (fun () -> Buffer.add_substitute b Fun.id "a$");
      (fun () -> ignore (Uchar.of_int 0xD800)); (fun () -> ignore (Uchar.to_char Uchar.rep)); (fun () -> ignore (Uchar.succ Uchar.max));
      (fun () -> Bytes.set Bytes.empty 0 'a'); (fun () -> ignore (Bytes.get_int16_be (Bytes.create 1) 0)); (fun () -> ignore (Bytes.extend Bytes.empty (-1) 0));
      (fun () -> Bytes.blit Bytes.empty 0 Bytes.empty 0 1); (fun () -> ignore (Option.get None)); (fun () -> ignore (Result.get_ok (Error 1)));
      (fun () -> Queue.pop (Queue.create ())); (fun () -> Stack.top (Stack.create ())); (fun () -> ignore (Random.int 0));
      (fun () -> let rec l = lazy (Lazy.force l) in Lazy.force l); (fun () -> raise Exit); (fun () -> assert false) ];
  let bytes = Bytes.of_string "\001\130\003\132\005\006\007\136" in
  say "%d %d %ld %Ld %S" (Bytes.get_int16_le bytes 0) (Bytes.get_int8 bytes 1) (Bytes.get_int32_le bytes 0) (Bytes.get_int64_be bytes 0)
    (Bytes.sub_string (Bytes.extend bytes (-2) 1) 0 3)

exception Many of int * string * float * char list
exception Tupled of (int * int)

let () =
  each Printexc.to_string [ Many (1, "a\"b", 1.5, []); Tupled (1, 2); Out_of_memory; Stack_overflow; Match_failure ("f", 1, 2); Not_found ];
  Printexc.register_printer (function Tupled (a, _) -> Some (string_of_int a) | _ -> None);
  each Printexc.to_string [ Tupled (7, 8); Failure "x" ];
  fails (fun () -> Fun.protect ~finally:(fun () -> raise Exit) ignore)

let () =
  let texts = [ "0"; "-0"; "2147483647"; "2147483648"; "-2147483648"; "0xFFFFFFFF"; "0x100000000"; "0u4294967295"; "1_0"; "_1"; ""; "-"; "0b11"; "-0xF";
                "9223372036854775807"; "9223372036854775808"; "0xFFFFFFFFFFFFFFFF"; "0x10000000000000000"; "+5" ] in
  each (fun t -> Option.fold ~none:"-" ~some:Int32.to_string (Int32.of_string_opt t)) texts;
  each (fun t -> Option.fold ~none:"-" ~some:Int64.to_string (Int64.of_string_opt t)) texts;
  fails (fun () -> Nativeint.of_string "x");
  let values = Int32.[ 0l; 7l; -7l; min_int; max_int ] in
  List.iter
    (fun (f : int32 -> int32 -> int32) -> each (fun a -> Printf.sprintf "%ld/%lx" (f a (-3l)) (f a 5l)) values)
    Int32.[ add; sub; mul; div; rem; unsigned_div; unsigned_rem; logand; logxor; min; (fun a _ -> shift_right a 3);
            (fun a _ -> shift_right_logical a 3); (fun a _ -> shift_left a 30); (fun a _ -> abs (lognot a)) ];
  each (fun a -> Printf.sprintf "%lu|%#lo|%+08ld|%g|%d" a a a (Int32.to_float a) (Option.get (Int32.unsigned_to_int a))) values;
  each (fun x -> Printf.sprintf "%ld|%Ld|%nd" (Int32.of_float x) (Int64.of_float x) (Nativeint.of_float x)) [ -2.9; 3e9; 1e19; nan ];
  each (fun a -> Int64.(to_string (unsigned_rem a 10L) ^ string_of_bool (unsigned_to_int a = None))) Int64.[ -1L; min_int; max_int; 5L ];
  let special = [ 0.; -0.; 1.; nan; infinity ] in
  List.iter
    (fun f -> each (fun a -> String.concat "," (List.map (fun b -> Printf.sprintf "%F" (f a b)) special)) special)
    Float.[ min; max; min_num; max_num; next_after; fma 2. ];
  each (fun f -> Printf.sprintf "%h" (f 2.5)) Float.[ cbrt; exp2; log2; erf; erfc; round; trunc; succ; pred ];
  let floats = Float.Array.init 3 float in
  say "%g" Float.Array.(fold_left ( +. ) 0. (map sqrt floats));
  let show (z : Complex.t) = Printf.sprintf "%h,%h" z.re z.im in
  List.iter
    (fun z -> each show Complex.[ sqrt z; div one z; exp z; log z; pow z z; polar (norm z) (arg z) ])
    [ { re = 3.; im = -4.5 }; { re = -2.; im = 0.25 }; { re = 0.; im = 1. } ]

(* A seed gives OCaml's sequence. *)
let () =
  let draws () =
    let a = Random.int 1000 in let b = Random.float 1. in let c = Random.bool () in let d = Random.int64 1_000_000_000_000L in
    let e = Random.int32 2_000_000_000l in let f = Random.full_int (1 lsl 50) in let g = Random.full_int 0x7000_0000 in
    say "%d %h %b %Ld %ld %d %d %d" a b c d e f g (Random.bits ())
  in
  draws (); Random.init 42; draws ();
  let saved = Random.get_state () in
  for _ = 1 to 200 do ignore (Random.bits ()) done;
  draws (); Random.set_state saved; draws ();
  say "%d" (Random.State.int (Random.State.make [| 1; -2; 3 |]) 1_000_000)

let () =
  let size = ref 0 and loud = ref false in
  let options =
    Arg.[ "-n", Set_int size, "<count> How many"; "--loud", Set loud, " Say more"; "-f", Float (say "%g"), "x\tA float"; "-hidden", Unit ignore, "";
          "-mode", Symbol ([ "a"; "b" ], say "mode %s"), " The mode"; "-pair", Tuple [ Bool (say "%b"); String (say "%s") ], " Two"; "--", Rest (say "rest %s"), " The rest" ]
  in
  let parse options words =
    try Arg.parse_argv ~current:(ref 0) (Array.of_list ("prog" :: words)) options (fun w -> if w = "bad" then raise (Arg.Bad "no") else say "anon %s" w) "usage"
    with Arg.Bad text -> say "bad %s" (List.hd (String.split_on_char '\n' text)) | Arg.Help text -> print_string text
  in
  List.iter (parse options)
    [ [ "-n"; "3"; "x"; "--loud"; "-f=2.5"; "-mode"; "b"; "-pair"; "true"; "s"; "--"; "-n"; "y" ]; [ "-n" ]; [ "-n"; "x" ]; [ "-n=y" ]; [ "-q" ];
      [ "--loud=1" ]; [ "-mode"; "c" ]; [ "bad" ]; [ "-" ]; [ "-pair"; "1"; "2" ]; [ "-help" ] ];
  parse (Arg.align options) [ "--help" ];
  print_string (Arg.usage_string (Arg.align ~limit:6 options) "narrow");
  say "%d %b" !size !loud
