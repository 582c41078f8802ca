(* An Eden farm that sums Euler's totient, with a task for each number. *)

let rec gcd a b = if b = 0 then a else gcd b (a mod b)
let totient n = List.length (List.filter (fun k -> gcd n k = 1) (List.init n succ))

let () =
  let numbers = List.init (int_of_string Sys.argv.(1)) succ in
  Printf.printf "%d\n" (List.fold_left ( + ) 0 (Eden.map_farm totient numbers))
