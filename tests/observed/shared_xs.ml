(* What sum demands of a shared list is not charged to length. *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest
let rec sum xs = match xs with [] -> 0 | x :: rest -> x + sum rest
let rec take n xs =
  if n = 0 then [] else match xs with [] -> [] | x :: rest -> x :: take (n - 1) rest

let () =
  let xs = take 5 [1; 2; 3; 4; 5; 6; 7] in
  print_int (observe "length" length xs + sum xs);
  print_string "\n"
