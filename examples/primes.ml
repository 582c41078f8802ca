(* The sieve of Eratosthenes: arrays, loops and Printf. *)

let sieve limit =
  let is_prime = Array.init (limit + 1) (fun n -> n >= 2) in
  for n = 2 to truncate (sqrt (float limit)) do
    if is_prime.(n) then
      for k = n to limit / n do is_prime.(n * k) <- false done
  done;
  is_prime

let () =
  let limit = if Array.length Sys.argv > 1 then int_of_string Sys.argv.(1) else 10_000_000 in
  let count = Array.fold_left (fun count prime -> if prime then count + 1 else count) 0 (sieve limit) in
  Printf.printf "There are %d primes up to %d.\n" count limit
