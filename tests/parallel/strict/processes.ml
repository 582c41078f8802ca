exception Bad of string
type ring = { value : int; mutable next : ring }

let squares = Array.init 300 (fun i -> i * i)
let scale = float (Array.length Sys.argv) *. 2.5
let show items = print_endline (String.concat " " (List.map string_of_int items))
let remote work argument = Eden.instantiate (Eden.process work) argument

let () = print_endline "printed once"
let () = Printf.printf "%g\n" (remote (fun i -> float squares.(i) *. scale) 12)

(* Closures go both ways, and cycles and sharing are kept. *)
let () = show (List.map (remote (fun (f, n) -> fun x -> f (x + n)) (( * ) 3, 4)) [ 1; 2 ])
let () =
  let rec ring = { value = 1; next = { value = 2; next = ring } } in
  let back = remote (fun r -> r.next) ring in
  Printf.printf "%d %b\n" back.value (back.next.next == back)

let () =
  let text, numbers, wide, later =
    remote (fun n -> (String.make n 'x', Array.make n 0.5, Int64.of_int n, lazy (n + 1))) 70_000
  in
  Printf.printf "%d %g %Ld %d\n" (String.length text) (Array.fold_left ( +. ) 0. numbers) wide (Lazy.force later)

let rec tree depth =
  if depth = 0 then 1
  else
    let left = Eden.spawn (Eden.process tree) (depth - 1) and right = Eden.spawn (Eden.process tree) (depth - 1) in
    1 + Lazy.force left + Lazy.force right

let () = show [ tree 2 ]

let risky n = if n mod 5 = 3 then raise (Bad (string_of_int n)) else squares.(n)
let attempt map items = try show (map risky items) with Bad text -> print_endline ("bad " ^ text)
let _unwanted = Eden.spawn (Eden.process risky) 3

let () =
  List.iter
    (fun items ->
       attempt Eden.map_par items;
       attempt (Eden.map_farm ~processes:3) items;
       attempt (Eden.map_rw ~processes:2 ~buffer:3) items)
    [ []; [ 1; 2; 4; 5 ]; [ 1; 8; 3 ] ]

let () = show [ List.fold_left ( + ) 0 (Eden.map_rw (fun n -> squares.(n mod 300)) (List.init 400 Fun.id)) ]

(* Local exceptions of two processes are not taken for one another. *)
let () =
  let escaped = Eden.spawn (Eden.process (fun () -> let exception Theirs in raise Theirs)) () in
  let exception Ours in
  print_endline (try Lazy.force escaped with Ours -> "ours" | _ -> "theirs")
