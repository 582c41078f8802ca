(* Without --lazy, data is shown whole and cycles are cut. Functions and lazy values are still watched. *)
type node = { id : int; mutable next : node option }
type 'a stream = Cons of 'a * 'a stream Lazy.t
type point = { x : float; y : float }
type operations = { zero : int; step : int -> int }

let rec from n = Cons (n, lazy (from (n + 1)))
let rec nth (Cons (v, rest)) n = if n = 0 then v else nth (Lazy.force rest) (n - 1)
let rec ring = 1 :: 2 :: 3 :: ring
let scale ?(by = 2) ~offset n = (n * by) + offset

let () =
  Printf.printf "%d\n" (List.length (observe "list" [ (1, "a"); (2, "b") ]));
  ignore (observe "ring" ring);
  let shared = [ 1 ] in
  ignore (observe "shared" (shared, shared));
  let node = { id = 1; next = None } in
  node.next <- Some { id = 2; next = Some node };
  Printf.printf "%b\n" (observe "node" node == node);
  ignore (observe "floats" ({ x = 1.; y = nan }, [| 0.1; -2. |]));
  Printf.printf "%d\n" (nth (observe "stream" (from 0)) 2);
  let later = lazy (print_string "forced "; 5) in
  let seen = observe "lazy" later in
  Printf.printf "%b " (Lazy.is_val seen);
  ignore (Lazy.force later);
  Printf.printf "%b %b\n" (Lazy.is_val seen) (seen = later && Hashtbl.hash seen = Hashtbl.hash later);
  ignore (observe "lazy" later);
  let operations = observe "operations" { zero = 0; step = succ } in
  Printf.printf "%d\n" (operations.step (operations.step operations.zero));
  Printf.printf "%d\n" (List.length (observe "map" List.map string_of_int [ 1; 2 ]));
  Printf.printf "%d\n" (observe "labels" scale ~offset:1 5);
  ignore (observe "cell" (ref succ));
  try ignore (observe "raises" (fun n -> 1 / n) 0) with Division_by_zero -> ()
