(* A higher-order, curried function under observation. *)
let rec iterate f x = x :: iterate f (f x)
let rec take_while p xs =
  match xs with
  | [] -> []
  | x :: rest -> if p x then x :: take_while p rest else []
let rec map f xs = match xs with [] -> [] | x :: rest -> f x :: map f rest
let rec rev_onto acc xs = match xs with [] -> acc | x :: rest -> rev_onto (x :: acc) rest
let rec print_list xs =
  match xs with
  | [] -> print_string "\n"
  | [x] -> print_int x; print_string "\n"
  | x :: rest -> print_int x; print_string " "; print_list rest

let natural n =
  let quotients = observe "iterate" iterate (fun k -> k / 10) n in
  rev_onto [] (map (fun k -> k mod 10) (take_while (fun k -> k <> 0) quotients))

let () = print_list (natural 3408)
