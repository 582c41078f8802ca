(* Strictness analysis must not move an effect, or choose another exception. *)
exception First
exception Second

let noisy tag v = print_string tag; v
let name work = print_endline (try string_of_int (work ()) with First -> "First" | Second -> "Second")
let rec range low high = if low > high then [] else low :: range (low + 1) high
let rec forever n = forever (n + 1)

let rec outermost_first n total = if n = 0 then total else outermost_first (n - 1) (noisy (string_of_int n) total + n)
let rec sum total = function [] -> total | n :: rest -> sum (total + n) rest
let rec raises_first n total = if n = 0 then raise First else raises_first (n - 1) (total + forever n)
let rec prints_first n total = if n = 0 then total else (print_string "."; prints_first (n - 1) total)
let rec by_branch flag a b = if flag > 1 then by_branch (flag - 2) a b else if flag = 0 then a + b else b + a
let rec catches n v = if n > 0 then catches (n - 1) v else try v + 1 with First -> 0
let rec reads_later cell n v = if n = 0 then v else (incr cell; reads_later cell (n - 1) v)

let () =
  name (fun () -> outermost_first 3 0);
  name (fun () -> sum 0 (List.map (fun n -> noisy "e" n) (List.filter (fun _ -> noisy "s" true) (range 1 3))));
  name (fun () -> sum 0 (1 :: raise Second :: 3 :: raise First));
  name (fun () -> raises_first 3 0);
  name (fun () -> prints_first 3 (raise Second));
  List.iter (fun flag -> name (fun () -> by_branch flag (raise First) (raise Second))) [ 4; 5 ];
  List.iter (fun flag -> name (fun () -> by_branch flag (noisy "a" 1) (noisy "b" 2))) [ 4; 5 ];
  name (fun () -> catches 3 (raise First));
  let cell = ref 0 in
  name (fun () -> reads_later cell 3 !cell);
  name (fun () -> let v = raise First in try (if !cell > 0 then v else v + 1) with First -> 5)
