(* Run with --lazy. A child sends primes without end, and its parent takes them until their product reaches a
   threshold. `mlc observe --speculation prime_stream.obslog` then shows how many were made in vain. *)

let is_prime n =
  let rec no_divisor d = d * d > n || (n mod d <> 0 && no_divisor (d + 1)) in
  n > 1 && no_divisor 2

let rec primes_from n = if is_prime n then n :: primes_from (n + 1) else primes_from (n + 1)

let generator = Eden.processObs "childProcess" primes_from

let enough first threshold =
  let rec until product primes =
    if product >= threshold then []
    else match primes with [] -> [] | prime :: rest -> prime :: until (product * prime) rest
  in
  until 1 (Eden.instProcessObs "parentProcess" generator first)

let () = print_endline (String.concat " " (List.map string_of_int (enough 327 49472453)))
