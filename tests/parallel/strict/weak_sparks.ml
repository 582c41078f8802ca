(* Threads that fill weak arrays, ephemerons and bigarrays of their own, while each other's collections run. *)
open Bigarray

let dropped = Atomic.make 0

let work seed =
  let slots = Weak.create 50 and kept = Array.make 50 (ref 0) and total = ref 0 in
  let links = Array.init 50 (fun _ -> Ephemeron.K1.create ()) in
  for i = 1 to 400 do
    let place = i mod 50 and key = ref (seed + i) and row = Array1.init int c_layout 4 (( + ) i) in
    (match (Weak.get slots place, Ephemeron.K1.get_data links.(place)) with
     | Some old, Some (same, row) when old == same && old == kept.(place) -> total := !total + !old + row.{3}
     | _ -> assert (i <= 50));
    kept.(place) <- key;
    Weak.set slots place (Some key);
    Ephemeron.K1.set_key links.(place) key;
    Ephemeron.K1.set_data links.(place) (key, row);
    Gc.finalise_last (fun () -> Atomic.incr dropped) key;
    if i mod 200 = 0 then Gc.major ()
  done;
  !total

let () =
  List.iter (Printf.printf "%d ") (Strategies.par_map work [ 1; 2; 3; 4; 5; 6 ]);
  Gc.full_major ();
  Printf.printf "%d\n" (Atomic.get dropped)
