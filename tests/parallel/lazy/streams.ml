let from first = List.init 40 (fun i -> first + i)
let rec take n items = if n = 0 then [] else match items with [] -> [] | x :: rest -> x :: take (n - 1) rest
let show items = print_endline (String.concat " " (List.map string_of_int items))
let remote work argument = Eden.instantiate (Eden.process work) argument

let () = show (take 6 (remote (List.filter (fun n -> n mod 3 = 0)) (remote (List.map (fun n -> n * n)) (from 1))))

(* Each element of the input depends on the output so far. *)
let rec doubles = 1 :: remote (List.map (fun n -> 2 * n)) (take 20 doubles)
let () = show (take 10 doubles)

(* One part of a tuple is wanted, one raises, and one is fed back in. *)
let () =
  let work (items, least) = (List.map (fun n -> n - least) items, List.fold_left min max_int items, 1 / 0) in
  let rec results = remote work ([ 5; 3; 9 ], second results)
  and second (_, least, _) = least in
  let shifted, _, broken = results in
  show shifted;
  try print_int broken with Division_by_zero -> print_endline "only when demanded"

(* An exception stays where it was: in an element, deep in one, or in the spine. *)
let () =
  let items = remote (fun () -> Some [ 1; raise Exit ] :: raise Not_found :: Some [ 3 ] :: failwith "spine") () in
  List.iter
    (fun look ->
       print_endline (try string_of_int (look ()) with Exit -> "exit" | Not_found -> "not found" | Failure text -> text))
    [ (fun () -> List.hd (Option.get (List.hd items))); (fun () -> List.nth (Option.get (List.hd items)) 1);
      (fun () -> List.hd (Option.get (List.nth items 1))); (fun () -> List.hd (Option.get (List.nth items 2)));
      (fun () -> List.length items) ]

(* A closure captures a stream that is still arriving, and one from the child captures its input. *)
let () =
  let arriving = remote from 100 in
  seq arriving (show (remote (fun n -> take n arriving) 4));
  let nth = remote (fun items -> fun n -> List.nth items n) (from 50) in
  show [ nth 0; nth 20 ]

(* The same from a grandchild, whose input must go on coming after its parent has sent all that it had to. *)
let () =
  let slow = List.map (fun n -> seq (List.length (List.init 2000 Fun.id)) n) in
  let nth = remote (fun first -> remote (fun items -> fun n -> List.nth items n) (slow (from first))) 7 in
  show [ nth 39 ]

(* Cyclic data inside a constructor. *)
let () = show (take 5 (Option.get (remote (fun n -> let rec cycle = n :: (n + 1) :: cycle in Some cycle) 1)))

let () =
  show (take 7 (Eden.map_farm ~processes:3 (fun n -> n * n) (from 1)));
  show (take 7 (Eden.map_rw ~processes:2 succ (from 1)));
  let rec chain = 1 :: Eden.map_rw ~processes:2 (fun n -> 3 * n) (take 20 chain) in
  show (take 6 chain)
