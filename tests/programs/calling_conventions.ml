(* More arguments than there are registers, in every kind of call. *)

let hide x = Sys.opaque_identity x

let wide a b c d e f g h i j k l m n o p =
  a + (2 * b) + (3 * c) + (4 * d) + (5 * e) + (6 * f) + (7 * g) + (8 * h) + (9 * i) + (10 * j) + (11 * k) + (12 * l)
  + (13 * m) + (14 * n) + (15 * o) + (16 * List.length p)

let rec ping n a b c d e f g h i j k (x : float) y z u v w p q r s =
  if n = 0 then float (List.length (a @ k) + b + c + d + e + f + g + h + i + j) +. x +. (2. *. y) +. z +. u +. v +. w +. p +. q +. (3. *. r) +. s
  else pong (n - 1) (n :: k) c d e f g h i j b [ n ] y z u v w p q r s (x +. 1.)

and pong n a b c d e f g h i j k x y z u v w p q r s =
  if n land 1 = 0 then ping n k b c d e f g h i j a s x y z u v w p q r
  else (hide ping) n a b c d e f g h i j k x y z u v w p q r s

let rec bounce n (x : float) k = if n = 0 then k x else (hide bounce) (n - 1) (x +. 0.5) k

let captures a b c d e f g h i j k =
  let rec even n = if n = 0 then a + b + c + d + e + f else 1 + odd (n - 1)
  and odd n = if n = 0 then g + h + i + j + List.length k else 1 + (hide even) (n - 1) in
  (even 10, List.map odd [ 3; 4 ])

let () =
  Printf.printf "%d\n" (wide 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 [ 1 ]);
  Printf.printf "%d\n" ((hide wide) 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 [ 1; 2 ]);
  let partial = hide (hide (hide ((hide wide) 1 2) 3 4 5 6 7 8) 9) in
  Printf.printf "%d\n" (hide (partial 10 11 12 13 14) 15 []);
  Printf.printf "%g\n" (ping 3001 [] 1 2 3 4 5 6 7 8 9 [] 1. 2. 3. 4. 5. 6. 7. 8. 9. 10.);
  Printf.printf "%g\n" (try ping 7 [] 1 2 3 4 5 6 7 8 9 [] 1. 2. 3. 4. 5. 6. 7. 8. 9. 10. with Exit -> 0.);
  Printf.printf "%g\n" (bounce 10_000 0. (fun x -> x *. 2.));
  Printf.printf "%d\n" ((hide (fun a -> print_string "1"; fun b c -> print_string "2"; fun d -> a + b + c + d)) 1 2 3 4);
  let first, others = (hide captures) 1 2 3 4 5 6 7 8 9 10 [ 1 ] in
  List.iter (Printf.printf "%d ") (first :: others)
