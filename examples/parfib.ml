(* Run with --lazy. GpH's parfib: one call is offered to another core while this one makes the other. *)

let rec fib n = if n < 2 then 1 else fib (n - 1) + fib (n - 2)

let rec parfib n =
  if n < 20 then fib n (* too little work to be worth a spark *)
  else
    let first = parfib (n - 1) and second = parfib (n - 2) in
    par second (seq first (first + second))

let () =
  let n = if Array.length Sys.argv > 1 then int_of_string Sys.argv.(1) else 32 in
  Printf.printf "parfib %d = %d\n" n (parfib n)
