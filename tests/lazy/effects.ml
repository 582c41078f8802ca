(* Effects happen on demand. Cells, primitives and the imperative modules demand what they are given. *)
let noisy tag v = print_string tag; v
let line n = Printf.printf " %d\n" n
let attempt work = try work () with Lazy.Undefined -> -1 | Division_by_zero -> -2 | Not_found -> -3

let () =
  let cell = ref (noisy "initial" 1) in
  let seen = !cell in
  cell := noisy "assigned" 2;
  line seen;
  let items = [| noisy "a" 1; noisy "b" 2 |] in
  items.(noisy "i" 0) <- noisy "v" 3;
  line items.(0);
  ignore (noisy "ignored" 1);
  line (seq (noisy "first" 1) (noisy "second" 2));
  Printf.printf "<%d %s>\n" (noisy "a" 1) (noisy "b" "x");
  line (String.length (noisy "a" "x" ^ noisy "b" "y"));
  line (Array.length (Array.init 3 (fun i -> noisy (string_of_int i) i)));
  let table = Hashtbl.create 8 in
  Hashtbl.replace table (noisy "key" (noisy "k1" 1, [ noisy "k2" 2 ])) (noisy "data" 7);
  line (Hashtbl.find table (1, [ 1 + 1 ]));
  line (Bool.to_int (Hashtbl.hash (List.map succ [ 1; 2 ], "a" ^ "b", 1. +. 1.) = Hashtbl.hash ([ 2; 3 ], "ab", 2.)));
  line (compare [ noisy "a" 1; noisy "b" 2; noisy "c" 3 ] [ noisy "x" 1; noisy "y" 5; noisy "z" 3 ]);
  line (Bool.to_int ([ nan +. 0. ] = [ nan ]) + Bool.to_int (compare [ nan +. 0. ] [ nan ] = 0));
  for i = noisy "from" 1 to noisy "to" 2 do noisy "turn" i done;
  line 0;
  let rec itself = itself + 1 in
  line (attempt (fun () -> itself) + attempt (fun () -> itself));
  let rec one = other and other = one in
  line (attempt (fun () -> one));
  let failing = noisy "once" (1 / (line 0; 0)) in
  line (attempt (fun () -> failing) + attempt (fun () -> failing + 1));
  let rec rescued = attempt (fun () -> inner) and inner = rescued * 2 in
  line rescued;
  line (attempt (fun () -> inner));
  let later = lazy (noisy "later" 4) in
  line (Bool.to_int (Lazy.is_val later));
  line (Lazy.force later + Bool.to_int (Lazy.is_val later));
  line (List.length (Marshal.from_string (Marshal.to_string (List.init 3 (fun i -> (i, string_of_int i))) []) 0));
  Fun.protect ~finally:(fun () -> line 2) (fun () -> line 1);
  failwith ("lazy " ^ "message")
