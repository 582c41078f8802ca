(* A record of floats is not flat in a lazy program, but it hashes as in a strict one. *)
type point = { x : float; y : float; z : float }
type cell = { fixed : float; mutable varying : float }

let point a = { x = a +. 1.; y = sqrt a; z = -0. }
let show hash = print_int hash; print_newline ()

let () =
  show (Hashtbl.hash (point 2.));
  show (Hashtbl.hash [ { (point 3.) with y = nan }; point 4.; point 5.; point 6. ]);
  show (Hashtbl.hash_param 2 100 (point 7.));
  show (Hashtbl.hash (1, { fixed = sqrt 2.; varying = 0.5 }, "after"))
