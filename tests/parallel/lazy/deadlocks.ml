(* Each of these demands itself, by way of other processes. *)
let remote work argument = Eden.instantiate (Eden.process work) argument
let attempt value = print_endline (try string_of_int value with Lazy.Undefined -> "undefined")

let rec direct = remote succ direct
let () = attempt direct

let rec there = remote succ back and back = remote (fun n -> remote succ n) there
let () = attempt there

let rec captured = 1 + remote (fun n -> n + captured) 1
let () = attempt captured

let rec stalls = 1 :: remote (fun items -> List.map succ (List.tl items)) stalls
let () = attempt (List.hd stalls); attempt (List.nth stalls 1)
