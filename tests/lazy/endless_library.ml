(* The pure modules on lists with no end, and on values that are never needed. *)
let rec from n = n :: from (n + 1)
let show name items = Printf.printf "%s: %s\n" name (String.concat " " (List.map string_of_int (List.take 4 items)))
let nats = from 0
let is_even n = n mod 2 = 0

module Table = Map.Make (Int)
module Numbers = Set.Make (Int)

let () =
  show "map" (List.map succ nats);
  show "mapi" (List.mapi ( * ) nats);
  show "map2" (List.map2 ( + ) nats nats);
  show "filter" (List.filter is_even nats);
  show "filteri" (List.filteri (fun i _ -> i > 5) nats);
  show "filter_map" (List.filter_map (fun n -> if is_even n then None else Some n) nats);
  show "append" ([ 9 ] @ nats @ failwith "never");
  show "concat_map" (List.concat_map (fun n -> [ n; n ]) nats);
  show "concat" (List.concat (List.map from nats));
  show "fold_right" (List.fold_right (fun n rest -> n :: rest) nats []);
  show "fold_right2" (List.fold_right2 (fun a b rest -> (a * b) :: rest) nats nats []);
  show "fold_left_map" (snd (List.fold_left_map (fun total n -> (total + n, total)) 0 nats));
  show "partition" (snd (List.partition is_even nats));
  show "split" (snd (List.split (List.combine nats (List.tl nats))));
  show "merge" (List.merge compare nats (from 1));
  show "init" (List.init max_int (fun i -> i * i));
  show "take_while" (List.take_while (fun n -> n < 3) nats);
  show "drop_while" (List.drop_while (fun n -> n < 30) (List.drop 5 nats));
  show "take" (List.take 2 (1 :: 2 :: failwith "never"));
  show "of_seq" (List.of_seq (Seq.map succ (List.to_seq nats)));
  show "remove_assoc" (List.map fst (List.remove_assoc 1 (List.combine nats nats)));
  show "search" [ List.find (fun n -> n > 7) nats; List.nth nats 9; List.assoc 3 (List.combine nats (from 7)) ];
  show "tests" (List.map Bool.to_int [ List.mem 5 nats; List.for_all is_even nats; nats = from 1; nats < from 1 ]);
  show "spine" [ List.length (List.rev [ failwith "a"; failwith "b" ]); Fun.const 1 (failwith "c") ];
  show "options" [ Option.value (Some 1) ~default:(failwith "d"); Bool.to_int (Option.is_some (Some (1 / 0))) ];
  show "sort" (List.sort compare (List.rev (List.take 50 nats)));
  show "set" (Numbers.elements (Numbers.of_list (List.rev (List.take 20 nats))));
  let rec fibonacci = Table.of_seq (Seq.init 80 (fun n -> (n, if n < 2 then n else at (n - 1) + at (n - 2))))
  and at n = Table.find n fibonacci in
  show "memo" [ at 79; Table.cardinal (Table.add 1 (failwith "e") (Table.singleton 1 (failwith "f"))) ];
  Table.iter (fun key _ -> print_int key) (Table.of_list [ (2, ()); (1, ()); (3, ()) ]);
  (try List.iter2 (fun a b -> if a > 2 then raise Exit; print_int (a + b)) nats nats with Exit -> ());
  (try Seq.iteri (fun i n -> if i > 2 then raise Exit; print_int n) (Seq.ints 7) with Exit -> ());
  print_newline ()
