(* Run with --lazy. Sparks, and almost no allocation. *)

let rec fib n = if n < 2 then 1 else fib (n - 1) + fib (n - 2)

let rec parfib n =
  if n < 20 then fib n
  else
    let first = parfib (n - 1) and second = parfib (n - 2) in
    par second (seq first (first + second))

let () = Printf.printf "%d\n" (parfib (int_of_string Sys.argv.(1)))
