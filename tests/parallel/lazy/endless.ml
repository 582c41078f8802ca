(* Lists without end go to a process, through a farm and replicated workers, and back. *)
let rec from n = n :: from (n + 1)
let squares = Eden.instantiate (Eden.process (List.map (fun n -> n * n))) (from 1)
let results = Eden.map_rw ~processes:2 succ (Eden.map_farm ~processes:2 (fun n -> 2 * n) squares)
let () = for i = 0 to 9 do Printf.printf "%d\n" (List.nth results i) done
