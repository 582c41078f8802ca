(* Comparing and hashing formats, channels, exceptions and tables, whose parts may be thunks. *)
exception Early
exception Holds of int

let show truths = List.iter (Printf.printf "%b ") truths; print_newline ()
let number : (int -> string, unit, string) format = "%d"

let () =
  show [ [ number ] = [ "%d" ]; Some number = Some "%x"; Hashtbl.hash number = Hashtbl.hash (List.hd [ number ]) ];
  show [ (1, stdout) = (0 + 1, stdout); (1, stdout) = (1, stderr) ];
  show [ Holds (failwith "never") < Early; Not_found < Exit; Holds (1 + 1) < Holds 3 ]

let () =
  let table = Hashtbl.create 1 in
  List.iter (fun key -> Hashtbl.add table key (List.init key succ)) [ 1; 2; 3 ];
  let read : (int, int list) Hashtbl.t = Marshal.from_string (Marshal.to_string table []) 0 in
  show [ read = table; Hashtbl.find read 2 = [ 1; 2 ]; Hashtbl.hash read = Hashtbl.hash table ]

let () =
  let rec from n = n :: from (n + 1) in
  let evens, odds = List.partition (fun n -> n mod 2 = 0) (from 0) in
  let firsts, seconds = List.split (List.map (fun n -> if n = 0 then failwith "never" else (n, -n)) (from 0)) in
  show [ List.nth odds 2000 = 4001; List.hd evens = 0; List.nth firsts 1 = 1; List.nth seconds 2 = -2 ]
