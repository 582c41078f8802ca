(* Stream and Genlex. *)

let attempt show = (try show () with raised -> print_string (Printexc.to_string raised)); print_newline ()
let noisy () = Stream.from (fun i -> Printf.printf "<%d>" i; if i < 3 then Some i else None)
let drain stream = Stream.iter print_int stream; Printf.printf " count %d" (Stream.count stream)

let tokens text () =
  Genlex.make_lexer [ "let"; "("; ")"; "-"; "->" ] (Stream.of_string text)
  |> Stream.iter (function
      | Genlex.Kwd word -> Printf.printf "Kwd %s, " word
      | Ident name -> Printf.printf "Ident %s, " name
      | Int number -> Printf.printf "%d, " number
      | Float number -> Printf.printf "%F, " number
      | String text -> Printf.printf "%S, " text
      | Char char -> Printf.printf "%C, " char)

let () =
  List.iter attempt
    Stream.
      [ (fun () -> match noisy () with stream -> List.iter print_int (npeek 2 stream); junk stream; drain stream);
        (fun () -> drain (icons 9 (noisy ())));
        (fun () -> drain (iapp (noisy ()) (lcons (fun () -> 7) (slazy (fun () -> lsing (fun () -> 8))))));
        (fun () -> drain (lapp (fun () -> ising 1) (of_list [ 2; 3 ])));
        (fun () -> iter print_char (icons 'x' (of_bytes (Bytes.of_string "abc"))); empty sempty; print_int (next sempty));
        (fun () -> empty (ising 1.5));
        (fun () -> iter print_char (of_channel stdin));
        (fun () -> dump print_int (iapp (ising 1) (noisy ())));
        tokens "let x'_1 = f (-3) - 4 -> 1.5e3 +. 2. (* a (* b *) *) 'a' '\\n' '\\065' \"b\\t\\\"\"";
        tokens "a [";
        tokens "'ab'";
        tokens "\"open";
        tokens "(* open" ]
