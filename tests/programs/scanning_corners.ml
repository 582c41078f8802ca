(* Scanf's conversions, indications and failures. *)
let show text format print = print_endline (try Scanf.sscanf text format print with e -> Printexc.to_string e)
let p = Printf.sprintf

let () =
  List.iter (fun t -> show t "%d" (p "%d")) [ "12x"; "-1_0"; "+3"; "x"; ""; "-"; " 1"; "99999999999999999999" ];
  List.iter (fun t -> show t "%i" (p "%d")) [ "0x1F"; "-0b11"; "0o17"; "012"; "0"; "0xg" ];
  show "ff 17 4611686018427387904" "%x %o %u" (p "%d %d %d");
  show "g" "%x" (p "%d");
  show "12345" "%2d%3d" (p "%d %d");
  show "5 -6 7" "%ld %Ld %nd" (p "%ld %Ld %nd");
  List.iter (fun t -> show t "%f%s" (p "%F %s")) [ "1.5e2x"; "-.5"; "3"; "1e"; "x"; "1_0.2_5"; "2.E+1"; "" ];
  show "0x1.8p1 1.25" "%h %F" (p "%F %F");
  show "3.14159" "%4f%d" (p "%F %d");
  show "3.14159" "%.2f%d" (p "%F %d");
  show "  a b\tc\nd" " %s %s %s@\n%s" (p "%s|%s|%s|%s");
  show "key = value; rest" "%s@= %s@; %s" (p "%s|%s|%s");
  show "abc" "%2s%s%s" (p "%s|%s|%s");
  show "ab12-]x" "%[a-z]%[0-9]%[]-]%[^\n]" (p "%s|%s|%s|%s");
  show "ab:cd" "%[a-z]@:%[a-z]" (p "%s|%s");
  show "ab;cd" "%[a-z]@:%[a-z]" (p "%s|%s");
  show "50% a@b" "%d%% %c%@%c" (p "%d %c %c");
  show "\"a\\n\\065\\x42\\\"\" '\\t' 'q'" "%S %C %C" (p "%S %C %C");
  List.iter (fun t -> show t "%S" (p "%S")) [ "\"open"; "plain"; "\"\\q\""; "\"a\\\n   b\"" ];
  List.iter (fun t -> show t "%B" (p "%B")) [ "true"; "false!"; "maybe"; "tru" ];
  show "a\nbc d" "%_s\n%0c%s %n%l%N" (p "%c %s %d %d %d");
  show "a\r\nb" "%c\n%c%!" (p "%c%c");
  show "1 2" "%d%!" (p "%d");
  show "(1,2)" "(%d;%d)" (p "%d %d");
  show "(1" "(%d,%d)" (p "%d %d");
  show "1 2" ("%d" ^^ " %_d") (p "%d");
  print_endline (Scanf.sscanf "[1,2] x" "[%r] %s" (fun input -> Scanf.bscanf input "%d,%d" ( + )) (p "%d %s"));
  print_endline (Scanf.ksscanf "x" (fun _ e -> Printexc.to_string e) "%d" (p "%d"));
  print_endline (Scanf.unescaped "a\\tb");
  let input = Scanf.Scanning.from_string "1 2 3 " in
  while not (Scanf.Scanning.end_of_input input) do Scanf.bscanf input "%d " print_int done;
  Scanf.sscanf "go" "go" print_newline ()
