(* Run with --lazy. The sieve is endless; `observe` shows how little of it five primes need. *)
let rec from n = n :: from (n + 1)

let rec sieve = function
  | [] -> []
  | prime :: rest -> prime :: sieve (List.filter (fun n -> n mod prime <> 0) rest)

let primes = observe "primes" (sieve (observe "numbers" (from 2)))
let () = Printf.printf "%d\n" (List.nth primes 4)
