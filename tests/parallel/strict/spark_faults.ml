exception Odd of int list

let work n = if n mod 2 = 1 then raise (Odd (List.init n Fun.id)) else List.length (List.init (100 * n) Fun.id)
let sparks = List.init 10 (fun n -> let each = lazy (work n) in par each each)

(* Nobody demands these: one raises, and two never end, of which one allocates nothing. *)
let rec spin n = if n = 0 then 0 else spin (n lor 1)
let rec churn items = churn [ List.length items ]
let () = par (lazy (failwith "unseen")) (par (lazy (spin 1)) (par (lazy (churn [])) ()))

let show each = try Printf.printf "%d " (Lazy.force each) with Odd items -> Printf.printf "odd%d " (List.length items)
let () = List.iter show sparks; List.iter show sparks; print_newline ()

let rec first = lazy (work 8 + Lazy.force second)
and second = lazy (work 6 + Lazy.force third)
and third = lazy (work 4 + Lazy.force first)

let () =
  par second (par third ());
  let show each = try print_int (Lazy.force each) with Lazy.Undefined -> print_endline "undefined" in
  List.iter show [ first; second; third ]
