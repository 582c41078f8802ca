(* What each kind of pattern demands, and when. *)
let noisy tag v = print_string tag; v
let line n = Printf.printf " %d\n" n

type point = { x : float; y : float }
type box = Box of int
type counter = { name : string; mutable count : int }

(* The second row must demand [a] before it fails on [b], although [b] is already known to be true. *)
let in_order a b c = match a, b, c with _, true, true -> 1 | true, false, _ -> 2 | _ -> 3
let depth_first = function Some (Some 0), 0 -> 1 | _ -> 2
let either = function (0, _) | (_, 0) -> 1 | _ -> 2
let guarded n m = match n, m with a, _ when a > 0 -> 1 | _, 0 -> 2 | _ -> 3
let both [ a ] [ b ] = a + b

let first, second = noisy "[top]" (noisy "1" 1, noisy "2" 2)

let () =
  line (in_order (noisy "a" true) (noisy "b" true) (noisy "c" false));
  line (depth_first (noisy "p" (noisy "o" (Some (noisy "i" (Some (noisy "n" 0)))), noisy "m" 1)));
  line (either (noisy "a" 0, noisy "b" 0));
  line (either (noisy "a" 1, noisy "b" 0));
  line (guarded (noisy "a" 1) (noisy "b" 0));
  line (match noisy "box" (Box (noisy "inside" 1)) with Box _ -> 0);
  line (match noisy "pair" (1, 2) with _, _ -> 0);
  line (match noisy "whole" (1, 2) with _whole -> 0);
  line (match noisy "unit" () with () -> 0);
  line (seq (both (noisy "a" [])) 0);
  line (let (a, b) = noisy "never" (1, 2) in ignore (fun () -> a + b); 0);
  line (let (Some v) = noisy "refuted" None in print_string "bound,"; try v with Match_failure _ -> 9);
  line (let a :: b :: _ = noisy "once" [ noisy "a" 1; noisy "b" 2 ] in b + a);
  line (second + first);
  let p = { x = noisy "x" 1.; y = noisy "y" 2. } in
  line (truncate p.y);
  line (truncate { p with y = noisy "new" 5. }.x);
  let c = { name = noisy "name" "c"; count = noisy "count" 0 } in
  line c.count;
  let _ = noisy "wildcard" 1 in
  let _unused = noisy "named" 1 in
  line (match `A (noisy "payload" 1) with `A _ -> 1 | `B -> 2);
  line (match noisy "subject" (raise Exit) with _ -> 1 | exception Exit -> 2);
  line (match lazy (noisy "forced" 1) with lazy _ -> 1)
