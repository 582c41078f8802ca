(* Variants and exceptions of one shape may carry values of different types, which the optimiser must keep apart. *)
exception Real of float
exception Whole of int
exception Measured of { size : float }
exception Counted of { count : int }

let flag = Array.length Sys.argv

let rec total depth = function
  | `Real x -> if depth = 0 then x else x +. total (depth - 1) (`Whole depth)
  | `Whole n -> if depth = 0 then float n else float n +. total (depth - 1) (`Real (float depth *. 0.5))

let either n a b =
  match if n > flag then `Real a else `Whole b with
  | `Real x -> print_string "real "; x *. 2.
  | `Whole k -> print_string "whole "; float k

let raised n a b =
  match if n > flag then Real a else Whole b with Real x -> x *. 2. | Whole k -> float k | _ -> 0.

let recorded n a b =
  match if n > flag then Measured { size = a } else Counted { count = b } with
  | Measured { size } -> size *. 2.
  | Counted { count } -> float count
  | _ -> 0.

let () =
  Printf.printf "%g\n" (total 9 (`Real 1.));
  for n = 0 to 3 do
    let a = Sys.opaque_identity (float n) and b = Sys.opaque_identity n in
    Printf.printf "%g %g %g\n" (either n a b) (raised n a b) (recorded n a b)
  done

(* A lazy value holds a function, and then a float. *)
let () =
  let x = float flag in
  let later = lazy (x +. 1.) in
  Printf.printf "%g\n" (Lazy.force later +. Lazy.force later);
  List.iter (Printf.printf "%b ") Lazy.[ is_val (lazy x); is_val (lazy (1, 2)); is_val (lazy (fun y -> y)); is_val (lazy None); is_val (lazy `A) ]
