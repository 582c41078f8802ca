(* Comparing, hashing and marshalling exceptions, channels, formats and the library's containers. *)
exception Early
exception Pair of int * int
exception Single of int
exception Record of { count : int }
exception Late

type shape = ..
type shape += Dot | Circle of int | Blank | Box of int * int | Ring of int

let line name shown = print_endline (name ^ ": " ^ String.concat " " shown)
let hex text = String.concat "" (List.init (String.length text) (fun i -> Printf.sprintf "%02x" (Char.code text.[i])))
let copy (value : 'a) : 'a = Marshal.from_string (Marshal.to_string value []) 0

let () =
  let exception Local in
  let exception Later of int in
  let sorted name all = line name (List.map Printexc.exn_slot_name (List.sort compare all)) in
  sorted "declared" [ Local; Late; Later 1; Pair (1, 2); Record { count = 1 }; Early; Single 3 ];
  sorted "built in"
    [ End_of_file; Not_found; Division_by_zero; Failure ""; Sys_error ""; Stack_overflow; Out_of_memory;
      Invalid_argument ""; Match_failure ("", 1, 1); Assert_failure ("", 1, 1); Sys_blocked_io ];
  sorted "library"
    [ Early; Lazy.Undefined; Queue.Empty; Exit; Stack.Empty; Not_found; Sys.Break; Single 1; Arg.Help ""; Arg.Bad "";
      Scanf.Scan_failure ""; Fun.Finally_raised Exit; Failure "" ];
  let rank shape =
    List.length (List.filter (fun other -> other < shape) [ Dot; Circle 1; Blank; Box (0, 0); Ring 0 ]) in
  line "extensions" (List.map (fun shape -> string_of_int (rank shape)) [ Dot; Circle 1; Circle 2; Blank; Box (0, 0) ]);
  line "relations" (List.map string_of_bool [ Single 1 < Early; max Exit (Failure "") = Exit; Single 1 < Single 2 ])

let () =
  let path = Filename.temp_file "special" ".txt" in
  let first = open_out path and second = open_out path in
  let names = Hashtbl.create 8 and before = Hashtbl.hash (1, [ first ]) in
  List.iter (fun (channel, name) -> Hashtbl.add names channel name) [ (first, "first"); (second, "second") ];
  output_string first "text";
  close_out first;
  close_out second;
  Sys.remove path;
  line "channels" (List.map (Hashtbl.find names) [ first; second ]);
  line "closed" (List.map string_of_bool [ first = second; first = first; before = Hashtbl.hash (1, [ first ]) ])

let () =
  let number : (int -> string, unit, string) format = "%d items" in
  let joined () = format_of_string "%d" ^^ " items" in
  let table = Hashtbl.create 8 in
  Hashtbl.add table number "found";
  line "formats"
    (Hashtbl.find table "%d items"
     :: List.map string_of_bool
       [ number = "%d items"; number <> "%x items"; joined () = joined (); joined () = number;
         List.mem number [ "%i"; "%d items" ]; Some number = Some "%d items" ])

let () =
  let all = [ 0n; 1n; -1n; -5n; 0x7FFF_FFFFn; 0x8000_0000n; -0x8000_0001n;
              Nativeint.min_int; Nativeint.of_string "-7" ] in
  let table = Hashtbl.create 1 and name = function -1n -> "minus one" | 0n -> "zero" | n -> Nativeint.to_string n in
  List.iter (fun number -> Hashtbl.replace table (Nativeint.neg number) ()) (copy all);
  line "nativeints"
    (List.map (fun n -> string_of_int (Hashtbl.hash n) ^ "/" ^ string_of_int (Hashtbl.hash [| n |])) all);
  line "in a table" (List.map name (List.of_seq (Hashtbl.to_seq_keys table)));
  line "sorted" (List.map name (List.sort compare all));
  line "converted"
    (List.map string_of_int Hashtbl.[ hash (Int64.of_nativeint (-1n)); hash (Int64.to_nativeint (-1L)) ]);
  line "marshalled" [ hex (Marshal.to_string all []) ]

module Numbers = Set.Make (Int)
module Names = Map.Make (String)

let () =
  let bytes name value = line name [ hex (Marshal.to_string value []) ] in
  let table = Hashtbl.create 1 in
  List.iter (fun key -> Hashtbl.add table key (key * key)) [ 1; 2; 3; 17; 2 ];
  bytes "table" table;
  line "its hash" [ string_of_int (Hashtbl.hash_param 100 200 table) ];
  bytes "set" (Numbers.of_list [ 1; 2; 3 ]);
  bytes "map" (Names.singleton "a" 1.5);
  bytes "queue" (Queue.of_seq (List.to_seq [ 1; 2 ]));
  bytes "stack" (Stack.of_seq (List.to_seq [ 1; 2 ]));
  bytes "others" (Either.Right (Ok 1), Complex.i, Atomic.make 1, Uchar.bom, `Tag 1, Float.Array.make 1 0.);
  line "generator" [ Digest.to_hex (Digest.string (Marshal.to_string (Random.State.make [| 1 |]) [])) ];
  let read = copy table in
  line "read back" (List.map string_of_bool [ read = table; compare table read = 0; Hashtbl.copy read = table ]);
  for key = 100 to 200 do Hashtbl.replace read key 0 done;
  Hashtbl.remove read 17;
  Hashtbl.replace read 3 0;
  line "grown"
    (List.map string_of_int (Hashtbl.length read :: List.concat_map (Hashtbl.find_all read) [ 1; 2; 3; 17 ]));
  line "order" [ string_of_int (Hashtbl.fold (fun key _ total -> (total * 31) + key) (copy read) 0) ]

let () =
  let attempt name value flags =
    match Marshal.to_string value flags with
    | text -> line name [ string_of_int (String.length text) ]
    | exception (Failure why | Invalid_argument why) -> line name [ why ]
  in
  let narrow name value = attempt name value [ Marshal.Compat_32 ] in
  List.iter (fun number -> narrow "integer" [ number ]) [ (1 lsl 30) - 1; 1 lsl 30; -(1 lsl 30); -(1 lsl 30) - 1 ];
  List.iter (fun size -> narrow "string" (Bytes.create size)) [ (1 lsl 24) - 5; (1 lsl 24) - 4 ];
  narrow "array" (Array.make (1 lsl 22) 0);
  narrow "floats" (Array.make (1 lsl 21) 0.);
  narrow "int64" Int64.max_int;
  attempt "channel" (1, [ stdout ]) [];
  attempt "closures" stdin [ Marshal.Closures ]
