(* Sets and maps take the shapes of OCaml's, which `=`, hashing and the order of callbacks can all see. *)
module S = Set.Make (Int)
module M = Map.Make (Int)

let seed = ref 1
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound
let digest = ref 0
let mix n = digest := ((!digest * 31) + n) land 0xFFFFFFF
let set_shape s = ignore (S.for_all (fun x -> mix x; true) s); mix (Hashtbl.hash_param 200 250 s); s
let map_shape m = ignore (M.exists (fun k v -> mix k; mix v; false) m); mix (Hashtbl.hash_param 200 250 m); m
let items () = List.init (random 40) (fun _ -> random 60)
let set () = List.fold_left (fun s x -> S.add x s) S.empty (items ())
let map () = List.fold_left (fun m k -> M.add k (random 9) m) M.empty (items ())
let truth b = mix (Bool.to_int b)
let maybe = function Some n -> mix n | None -> mix (-1)
let trial name step = digest := 0; for _ = 1 to 25 do step () done; Printf.printf "%s %d\n" name !digest
let on_sets name f = trial name (fun () -> let a = set () in let b = set () in ignore (set_shape (f a b)))
let on_maps name f = trial name (fun () -> let a = map () in let b = map () in ignore (map_shape (f a b)))

let () =
  on_sets "add" (fun a _ -> a);
  on_sets "remove" (fun a b -> S.fold S.remove b a);
  on_sets "union" S.union;
  on_sets "inter" S.inter;
  on_sets "diff" S.diff;
  on_sets "of_list" (fun _ _ -> S.of_list (items ()));
  on_sets "filter" (fun a _ -> S.filter (fun x -> mix x; x mod 3 > 0) a);
  on_sets "map" (fun a _ -> S.map (fun x -> mix x; x * 7 mod 50) a);
  on_sets "filter_map" (fun a _ -> S.filter_map (fun x -> mix x; if x mod 4 = 0 then None else Some (x * 3 mod 70)) a);
  on_sets "partition" (fun a _ -> let yes, no = S.partition (fun x -> mix x; x mod 2 = 0) a in ignore (set_shape no); yes);
  on_sets "split" (fun a _ -> let low, found, high = S.split 30 a in truth found; ignore (set_shape low); high);
  on_sets "tests" (fun a b ->
      List.iter truth [ S.subset a b; S.subset (S.inter a b) b; S.disjoint a b; S.disjoint (S.diff a b) b; S.equal a a ];
      truth (S.add 70 (S.add 70 a) == a); truth (S.remove 99 a == a); truth (S.filter (fun _ -> true) a == a); truth (S.map Fun.id a == a);
      mix (S.compare a b);
      List.iter maybe [ S.min_elt_opt a; S.max_elt_opt a; S.choose_opt b; S.find_first_opt (fun x -> x > 20) a; S.find_last_opt (fun x -> x < 20) a ];
      Seq.iter mix (S.to_seq_from 25 a); Seq.iter mix (S.to_rev_seq b); List.iter mix (S.elements a);
      S.add_seq (S.to_seq b) a);
  on_maps "remove" (fun a b -> M.fold (fun k _ -> M.remove k) b a);
  on_maps "update" (fun a b -> M.fold (fun k v -> M.update k (function Some 1 | Some 2 -> None | _ -> Some v)) b a);
  on_maps "union" (M.union (fun k a b -> mix k; if a = b then None else Some (a - b)));
  on_maps "merge" (M.merge (fun k a b -> mix k; maybe a; if k mod 5 = 0 then None else if a = None then b else a));
  on_maps "mapi" (fun a _ -> M.map succ (M.mapi (fun k v -> mix k; k + v) a));
  on_maps "filter" (fun a _ -> M.filter (fun k v -> mix k; v > 2) a);
  on_maps "filter_map" (fun a _ -> M.filter_map (fun k v -> mix k; if v > 2 then Some k else None) a);
  on_maps "partition" (fun a _ -> let yes, no = M.partition (fun k v -> mix k; v > 4) a in ignore (map_shape no); yes);
  on_maps "split" (fun a _ -> let low, found, high = M.split 30 a in maybe found; ignore (map_shape low); high);
  on_maps "tests" (fun a b ->
      mix (M.compare compare a b); truth (M.equal ( = ) a a); mix (M.cardinal a);
      List.iter (fun found -> maybe (Option.map fst found)) [ M.min_binding_opt a; M.max_binding_opt a; M.find_last_opt (fun k -> k < 9) a ];
      Seq.iter (fun (k, _) -> mix k) (Seq.append (M.to_seq_from 25 a) (M.to_rev_seq b));
      M.add_seq (List.to_seq (M.bindings b)) a)

(* Tables too, while they grow and shrink, and when they grow during a walk. *)
let () =
  let walk table = Hashtbl.iter (fun k v -> mix k; mix v) table in
  trial "table" (fun () ->
      let table = Hashtbl.create (random 40) in
      for _ = 1 to 150 do
        let k = random 120 in
        match random 5 with 0 -> Hashtbl.remove table k | 1 -> Hashtbl.replace table k 0 | _ -> Hashtbl.add table k (random 9)
      done;
      walk table; List.iter mix (Hashtbl.find_all table 7);
      let copy = Hashtbl.copy table in
      Hashtbl.filter_map_inplace (fun k v -> if v > 5 then None else Some k) table;
      walk table; Seq.iter mix (Hashtbl.to_seq_keys copy); walk (Hashtbl.rebuild copy);
      Hashtbl.iter (fun k v -> mix k; if k < 120 then Hashtbl.add copy (k + 1000) v) copy;
      let figures = Hashtbl.stats copy in
      mix figures.num_buckets; Array.iter mix figures.bucket_histogram;
      Hashtbl.reset copy; mix (Hashtbl.stats copy).num_buckets)

type point = { x : float; y : float }

let () =
  let h = Hashtbl.hash in
  List.iter (Printf.printf "%d ") (List.map h [ 0; -1; max_int; min_int; 1 lsl 31; -(1 lsl 40) ]);
  List.iter (Printf.printf "%d ") (List.init 18 (fun n -> h (String.sub "abcdefgh\255jklmnopqrs" 0 n)));
  let h x = Printf.printf "%d " (Hashtbl.hash x) in
  h 0.; h (-0.); h nan; h 1.5; h { x = 1.; y = 2. }; h (1., 2.); h [| 1.; 2. |]; h (Array.init 30 float); h [||];
  h (-5l); h 5L; h (-1L); h Int64.min_int; h (List.init 40 Fun.id); h (Some [ "a", 'b' ]); h (Array.make 300 [ [] ]);
  Printf.printf "%d %d %d\n" (Hashtbl.seeded_hash 9 "x") (Hashtbl.hash_param 2 5 [ 1; 2; 3 ]) (Hashtbl.hash_param 0 5 1)
