(* Formats that are arguments of others or are read from text, and the values that tell where they are written. *)

let attempt text = print_endline (try text () with raised -> Printexc.to_string raised)
let as_unit : (int -> unit, out_channel, unit) format = "<%03d>"
let pair () (a, b) = a ^ b

let () =
  Printf.printf "%(%d%) and %s\n" as_unit 7 "more";
  List.iter attempt
    [ (fun () -> Printf.sprintf "%d %(%s%f%) %(%a%)%c" 1 "%-3s|%+.1e" "a" 25. "[%a]" pair ("x", "y") '!');
      (fun () -> Printf.sprintf "%(%(%d%)%)" "%(%x%)%%" "%X" 255);
      (fun () -> Printf.sprintf "%{%5x %S%Lu%_d%C%}" "%d%s%Ld%c");
      (fun () -> Format.asprintf "%(%d%d%)" "@[<v>%d@,%d@]" 1 2);
      (fun () -> Printf.sprintf (Scanf.format_from_string "%*.*f \"%B\"" "%d%d%g%b") (-7) 2 0.5 true);
      (fun () -> Printf.sprintf (Scanf.format_from_string "%s" "%d") 1);
      (fun () -> Printf.sprintf (Scanf.format_from_string "%z" "%d") 1);
      (fun () -> Printf.sprintf (Scanf.format_from_string "%5" "%d") 1);
      (fun () -> Scanf.sscanf_format "\"%#lx\" rest" "%ld" (fun format -> Printf.sprintf format 255l));
      (fun () -> Scanf.sscanf "\"a%x\" 11" "%{%d%} %d" Printf.sprintf);
      (fun () -> Scanf.sscanf "\"a%x\"a1f 4" "%(%d%) %d" (fun read a b -> string_of_format read ^ string_of_int (a + b)));
      (fun () -> Scanf.sscanf "\"%r\"5" "%_(%r%)" (fun input -> Scanf.bscanf input "%d" succ) string_of_int);
      (fun () -> Scanf.sscanf "\"%s\"" "%{%d%}" string_of_format);
      (fun () -> Scanf.sscanf "1.234 5" "%.2f%0s%-0d %0c" (Printf.sprintf "%g %S %d %c"));
      (fun () -> Int32.format "%x" (-1l) ^ Int64.format " %+06d" 42L ^ Nativeint.format " %#o" 8n) ]

module Places = struct
  let ( +! ) () () = __FUNCTION__

  let outer () =
    let local _ = __FUNCTION__ and plain = __FUNCTION__ in
    [ local (); plain; (fun () -> (fun () -> __FUNCTION__) ()) (); () +! () ]
end

let () =
  List.iter print_endline (__FUNCTION__ :: fst (__LOC_OF__ (1 + 2)) :: fst (0.5 |> __LOC_OF__) :: Places.outer ());
  let (file, line, first, last), value = __POS_OF__ 2.5 in
  Printf.printf "%s %d %d %d %g %d\n" file line first last value (fst (__LINE_OF__ ()));
  Printf.printf "%b\n" (Printexc.(raw_backtrace_entries (get_raw_backtrace ())) = [||])
