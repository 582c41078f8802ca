let rec parfib n = if n < 2 then 1 else let a = parfib (n - 1) and b = parfib (n - 2) in par b (seq a (a + b))
let () = Printf.printf "%d\n" (parfib 16)

let rec from n = n :: from (n + 1)
let rec sieve = function [] -> [] | p :: rest -> p :: sieve (List.filter (fun n -> n mod p <> 0) rest)
let primes = sieve (from 2)

(* Several threads chase one another down one list. *)
let () = Strategies.par_map (List.nth primes) [ 90; 20; 70; 100; 40 ] |> List.iter (Printf.printf "%d ")

let rec sort = function
  | [] -> []
  | pivot :: rest ->
    let low, high = List.partition (fun n -> n < pivot) rest in
    let low = sort low and high = sort high in
    par (List.length high) (low @ (pivot :: high))

let sorted = sort (List.init 400 (fun i -> i * 7919 mod 401))
let () = Printf.printf "\n%d\n" (List.fold_left (fun sum n -> ((sum * 31) + n) mod 1000003) 0 sorted)

let () =
  let open Strategies in
  let rows = List.init 20 (fun i -> (List.init i succ, 100 / (i - 7))) in
  let rows = using rows (par_list_chunk 3 (par_pair rdeepseq rseq)) in
  let shown ratio = try string_of_int ratio with Division_by_zero -> "none" in
  List.iter (fun (items, ratio) -> Printf.printf "%d:%s " (List.length items) (shown ratio)) rows

let rec a = List.nth primes 30 + b and b = List.nth primes 31 + a
let () = par b (try print_int a with Lazy.Undefined -> print_endline "\nundefined")
let () = par (List.length (from 0)) (print_endline "done")
