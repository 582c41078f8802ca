(* Programs can see which comparisons a sort makes, and where equal items land. *)

let seed = ref 7
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound
let mix total x = ((total * 31) + x) land 0xFFFFFF

let report name sort =
  seed := 7;
  let asked = ref 0 and result = ref 0 in
  let by_key (a, i) (b, j) = asked := mix (mix !asked i) j; compare (a : int) b in
  for size = 0 to 40 do
    for spread = 1 to 4 do
      let items = List.init size (fun i -> (random (spread * spread * 2), i)) in
      result := List.fold_left (fun total (_, i) -> mix total i) !result (sort by_key items)
    done
  done;
  Printf.printf "%s: result %d, comparisons %d\n" name !result !asked

let in_array sort order items = let array = Array.of_list items in sort order array; Array.to_list array

let () =
  report "List.sort" List.sort;
  report "List.sort_uniq" List.sort_uniq;
  report "List.merge" (fun order items -> List.merge order items (List.rev items));
  report "Array.sort" (in_array Array.sort);
  report "Array.stable_sort" (in_array Array.stable_sort);
  let floats = [| 2.5; nan; -1.; 0.; infinity; 7.; 3.; -0.5 |] in
  Array.stable_sort compare floats;
  Array.iter (Printf.printf "%g ") floats
