(* Numbers to text and back, at the corners. *)

let () =
  List.iter
    (fun text -> Printf.printf "%S %s\n" text (match int_of_string_opt text with Some n -> string_of_int n | None -> "-"))
    [ "+5"; "-0"; "1_000"; "_1"; "1_"; "0x"; "0x_1"; "0X1f"; "-0b101"; "0o17"; "0u12"; "1e3"; " 1"; "-"; "--1"; "0b2";
      "4611686018427387903"; "4611686018427387904"; "-4611686018427387904"; "-4611686018427387905";
      "0x7fffffffffffffff"; "0x8000000000000000"; "0u9223372036854775807"; "0u9223372036854775808";
      "99999999999999999999"; "-0x7fffffffffffffff"; "0000000000000000000000012" ];
  List.iter
    (fun text -> Printf.printf "%S %s\n" text (match float_of_string_opt text with Some x -> string_of_float x | None -> "-"))
    [ "1."; ".5"; "."; "1e"; "1e+3"; "1_0.2_5"; "-INF"; "Infinity"; "nan"; "-nan"; "0x1.8p1"; "0x.8"; "0x"; " 2"; "2 ";
      "1e400"; "1e-400"; "+.5e-1"; "1f"; "e5"; "" ];
  List.iter
    (fun n ->
       Printf.printf "%d|%5d|%-5d|%05d|%+d|% d|%.3d|%6.3d|%x|%#X|%#o|%u|%#d|%#08x|%*d|%+05i\n" n n n n n n n n n n n n n n (-4) n n)
    [ 0; 7; -7; 1234567; max_int; min_int ];
  List.iter
    (fun x ->
       Printf.printf "%f|%.0f|%10.2f|%-10.2f|%010.2f|%+e|%E|%g|%G|%F|%.3F|%h|%.2h|%H|% f|%.*f\n" x x x x x x x x x x x x x x x 1 x)
    [ 0.; -0.; 1.5; -2.675; 1e21; 1e-7; 5e-324; 123456789.125; infinity; neg_infinity; nan ];
  Printf.printf "%.60f %d\n" 0.1 (String.length (Printf.sprintf "%f" max_float));
  Printf.printf "[%5s|%-5s|%S|%7S|%c|%C|%C|%B|%6b|%%|%@|%,]\n" "ab" "ab" "a\"\n\200" "x" 'x' '\'' '\255' true false;
  let format = format_of_string "%d-" ^^ "%s\n" in
  Printf.printf format 1 (string_of_format format);
  Printf.ifprintf stdout "%d%s" 1 "unseen";
  Printf.ksprintf print_endline "%i %s" 3 "left";
  let zero = float (Array.length Sys.argv - 1) in
  List.iter (Printf.printf "%f ") [ 0. /. 0.; zero /. zero; infinity -. infinity; sqrt (-1.); log (-1.); 0. *. infinity; -.nan; acos 2.; (-8.) ** 0.5; mod_float 1. 0. ];
  List.iter (fun x -> let f, w = modf x and m, e = frexp x in Printf.printf "\n%g %g %g %d %d" f w m e (if abs_float x < 1e18 then truncate x else 0))
    [ -2.5; -0.25; 3.; 5e-324; infinity ]
