(* Handlers must see the latest values of local references, with collections between the assignment and the raise. *)

exception Stop of int list

let churn n = List.length (List.init n (fun i -> [| i |]))
let rec find_negative a i = if a.(i) < 0 then raise Not_found else find_negative a (i + 1) + 1
let sum = List.fold_left ( + ) 0

let scan limit =
  let seen = ref [] and total = ref 0. and count = ref 0 in
  (try
     while true do
       seen := !count :: !seen;
       total := !total +. 0.5;
       incr count;
       if churn 50 + !count > limit then raise (Stop [ !count ]);
       try ignore (find_negative [| 1; !count mod 3 - 1 |] 0) with
       | Not_found -> seen := 100 :: !seen
       | Invalid_argument _ -> total := !total +. float (churn 20)
     done
   with Stop extra -> seen := extra @ !seen);
  (sum !seen, !total, !count)

let rec nested depth kept =
  if depth = 0 then raise (Stop kept)
  else
    let mine = [ depth; churn 10 ] in
    try nested (depth - 1) (depth :: kept) with
    | Stop found when depth mod 3 = 0 -> raise (Stop (mine @ found))
    | Stop found when depth = 20 -> sum found + sum mine

let polymorphic x y = let a = [| x; y |] in a.(0) <- a.(1); Array.append a (Array.make 300 x)

let () =
  let a, b, c = scan 120 in
  Printf.printf "%d %g %d\n" a b c;
  Printf.printf "%d\n" (nested 20 []);
  Printf.printf "%d\n" (try 1 / (churn 0) with Division_by_zero -> churn 3);
  let floats = (Sys.opaque_identity polymorphic) 1.5 2.5 and lists = (Sys.opaque_identity polymorphic) [ churn 1 ] [ churn 2 ] in
  ignore (churn 1000);
  Printf.printf "%g %d\n" (Array.fold_left ( +. ) 0. floats) (sum (List.concat (Array.to_list lists)));
  let make () = let exception Local in ((fun () -> raise Local), fun f -> try f () with Local -> "own" | _ -> "other") in
  let throw, catch = make () and _, catch_other = make () in
  print_endline (catch throw ^ " " ^ catch_other throw)
