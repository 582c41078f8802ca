(* Weak arrays, ephemerons, finalisers and alarms, across minor and major collections. *)
let[@inline never] fresh n = (n, n)
let attempt f = try f (); print_endline "accepted" with Invalid_argument why -> print_endline why
let marks w = String.init (Weak.length w) (fun i -> if Weak.check w i then '#' else '.')
let top_level = fresh 0
let held = ref [ fresh 1 ]
let w = Weak.create 4

let[@inline never] fill () =
  Weak.set w 0 (Some top_level);
  Weak.set w 1 (Some (List.hd !held));
  Gc.minor ();
  Weak.set w 2 (Some (fresh 2))

let () =
  fill ();
  Gc.minor ();
  print_endline (marks w);
  Weak.blit w 0 w 2 2;
  held := [];
  Gc.full_major ();
  Printf.printf "%s %b %b\n" (marks w) (Weak.get_copy w 2 = Some (0, 0)) (Option.get (Weak.get_copy w 0) == Option.get (Weak.get w 0));
  List.iter attempt
    [ (fun () -> ignore (Weak.create (-1))); (fun () -> Weak.set w 4 None); (fun () -> ignore (Weak.get w (-1)));
      (fun () -> Weak.fill w 3 2 None); (fun () -> Weak.blit w 0 w 3 2); (fun () -> Gc.finalise ignore 3);
      (fun () -> ignore (Marshal.to_string w [])); (fun () -> Ephemeron.Kn.(unset_key (create 1) 1)) ]

(* Each link's data is the next link's key, and they are made in a jumbled order. *)
let first = ref (Some (ref 0))

let[@inline never] chain length =
  let keys = Array.init (length + 1) (fun i -> if i = 0 then Option.get !first else ref i) in
  List.init length (fun n ->
      let i = n * 7 mod length and link = Ephemeron.K1.create () in
      Ephemeron.K1.set_key link keys.(i);
      Ephemeron.K1.set_data link (keys.(i + 1), keys.(i));
      link)

let () =
  let links = chain 50 and both = Ephemeron.K2.create () in
  let report () =
    Gc.full_major ();
    let sum total link = match Ephemeron.K1.get_data link with Some (next, _) -> total + !next | None -> total in
    Printf.printf "%d %b %b\n" (List.fold_left sum 0 links) (Ephemeron.K2.check_key1 both) (Ephemeron.K2.check_data both)
  in
  Ephemeron.K2.set_key1 both top_level;
  Ephemeron.K2.set_key2 both (Option.get !first);
  Ephemeron.K2.set_data both (fresh 3);
  report ();
  first := None;
  report ()

let[@inline never] drop_some () =
  for i = 1 to 3 do Gc.finalise (fun (n, _) -> Printf.printf "f%d " n) (fresh i) done

let[@inline never] drop_one () =
  let value = fresh 9 in
  Weak.set w 1 (Some value);
  Gc.finalise_last (fun () -> print_string "last ") value;
  Gc.finalise (fun value -> held := [ value ]) value

let[@inline never] drop_failing () = Gc.finalise (fun _ -> raise Exit) (fresh 4)

let () =
  Gc.minor ();
  drop_some ();
  Gc.full_major ();
  drop_one ();
  Gc.full_major ();
  Printf.printf "revived %d %s " (fst (List.hd !held)) (marks w);
  held := [];
  Gc.full_major ();
  print_endline (marks w);
  (try drop_failing (); Gc.full_major () with Exit -> print_endline "the finaliser raised");
  let rings = ref 0 in
  let alarm = Gc.create_alarm (fun () -> incr rings) in
  Gc.full_major ();
  Gc.full_major ();
  Gc.delete_alarm alarm;
  let before = !rings in
  Gc.full_major ();
  Printf.printf "%b %b\n" (before > 0) (!rings = before);
  (* With no collection asked for *)
  let is_gone = ref false in
  Gc.finalise_last (fun () -> is_gone := true) (fresh 5);
  while not !is_gone do ignore (Sys.opaque_identity (fresh 6)) done

(* What the top level names only locally dies too, even if a closure has captured it. *)
let () =
  let count = ref 0 and text = String.make 1 'c' in
  Gc.finalise (fun step -> step (); print_endline " closure") (fun () -> incr count; print_string text);
  Gc.full_major ()

module Names = Weak.Make (struct type t = string let equal = String.equal let hash = Hashtbl.hash end)
module Key = struct type t = string let equal = String.equal let hash key = int_of_string key end
module Notes = Ephemeron.K1.Make (Key)
module Pairs = Ephemeron.K2.Make (Key) (Key)
module Lists = Ephemeron.Kn.Make (Key)

let keys = Array.init 60 string_of_int

let () =
  let names = Names.create 1 and notes = Notes.create 1 and pairs = Pairs.create 1 and lists = Lists.create 1 in
  for i = 0 to 59 do
    Names.add names keys.(i);
    Notes.replace notes keys.(i) [ keys.(i) ];
    Pairs.add pairs (keys.(i), keys.(59 - i)) i;
    Lists.add lists [| keys.(i); keys.(0) |] i
  done;
  let copy = Notes.copy notes in
  Notes.add notes keys.(5) [ "newer" ];
  Notes.remove notes "10";
  Names.remove names "15";
  for i = 0 to 59 do if i mod 5 <> 0 then keys.(i) <- "" done;
  Gc.full_major ();
  print_endline (String.concat " " (Names.fold List.cons names []));
  Notes.iter (fun key data -> Printf.printf "%s=%s " key (List.hd data)) notes;
  Printf.printf "\n%b %d %d %d " (Names.merge names (string_of_int 20) == keys.(20)) (Notes.length notes)
    (Notes.stats_alive copy).num_bindings (List.length (Notes.find_all notes "5"));
  Pairs.clean pairs;
  Lists.filter_map_inplace (fun _ n -> if n > 30 then Some (-n) else None) lists;
  Printf.printf "%d %d %d\n" (Pairs.length pairs) (Lists.stats_alive lists).num_bindings (Lists.find lists [| "35"; "0" |])
