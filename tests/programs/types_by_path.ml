(* The result of [Marshal.from_string] is generalised, so one variable has another type on each path. *)
let save value = Marshal.to_string value []
let load saved = Marshal.from_string saved 0
let churn () = ignore (Sys.opaque_identity (List.init 3000 (fun i -> (i, float i))))

type point = { x : float; y : float }

let samples () =
  [ (0, save 41); (1, save 2.5); (2, save "text"); (3, save (Some "hello")); (4, save [| 1.5; 2.5 |]);
    (5, save [| "a"; "b" |]); (6, save 7L); (7, save (3, 0.5)); (8, save { x = 1.; y = 2. }) ]

let each name show =
  print_string (name ^ ":");
  List.iter (fun (sort, saved) -> print_string (" " ^ show sort saved)) (samples ());
  print_newline ()

(* Small enough to be inlined *)
let of_int (n : int) = string_of_int (n + 1)
let of_float (x : float) = string_of_float (x *. 2.)
let of_string (s : string) = s ^ "!"
let of_wide (n : int64) = Int64.to_string (Int64.succ n)

let () = each "branches" @@ fun sort saved ->
  let v = load saved in
  churn ();
  match sort with
  | 0 -> of_int v
  | 1 -> of_float v
  | 2 -> of_string v
  | 3 -> string_of_bool (v = Some "hello")
  | 4 -> of_float v.(1)
  | 5 -> of_string v.(1)
  | 6 -> of_wide v
  | 7 -> let n, x = v in of_int n ^ of_float x
  | _ -> of_float (v.x +. v.y)

let () = each "aliases" @@ fun sort saved ->
  let v = load saved in
  if sort = 1 then (let x : float = v in churn (); of_float x)
  else if sort = 0 then (let n : int = v in churn (); of_int n)
  else if sort = 2 then (let s : string = v in churn (); of_string s)
  else (churn (); string_of_int (Hashtbl.hash v mod 1000))

let () = each "closures" @@ fun sort saved ->
  let v = load saved in
  let ways = [| (fun () -> of_int v); (fun () -> of_float v); (fun () -> of_string v) |] in
  churn ();
  if sort < 3 then ways.(sort) () else string_of_bool (v = v && Some v <> None)

let expect sort wanted = if sort <> wanted then raise Exit

let () = each "exceptions" @@ fun sort saved ->
  let v = load saved in
  try expect sort 1; of_float v with Exit ->
  try expect sort 0; of_int v with Exit ->
  churn ();
  if sort = 3 then string_of_bool (v > Some "a") else "-"

let () = each "failed checks" @@ fun sort saved ->
  let v = load saved in
  try if [| true |].(sort) then of_int v else "" with Invalid_argument _ ->
  try print_int (1 / Bool.to_int (sort = 1)); of_float v with Division_by_zero ->
  churn ();
  if sort = 2 then string_of_int (compare v "next") else "-"

let () = each "loops" @@ fun sort saved ->
  let v = load saved and total = ref 0. and count = ref 0 in
  for _ = 1 to (if sort = 1 then 3 else 0) do total := !total +. v done;
  while sort = 0 && !count < 100 do count := !count + v done;
  let rec repeat n text = if n = 0 then text else (churn (); repeat (n - 1) (text ^ v)) in
  of_float !total ^ of_int !count ^ repeat (if sort = 2 then 2 else 0) ""

let () = each "stores" @@ fun sort saved ->
  let v = load saved in
  if sort = 0 then of_int v
  else begin
    let cell = Sys.opaque_identity (ref (load saved)) and row = Array.make 2 (load saved) in
    churn ();
    cell := v;
    row.(1) <- v;
    churn ();
    string_of_bool (!cell = row.(1) && [| v; v |] = row)
  end

let () = each "fields" @@ fun sort saved ->
  let pair = load (save (sort, load saved)) in
  churn ();
  if fst pair = 0 then of_int (snd pair)
  else if fst pair = 1 then of_float (snd pair)
  else (churn (); string_of_bool (snd pair = load saved))

let () = each "elements" @@ fun sort saved ->
  let row = load (save [| load saved |]) in
  if sort = 0 then of_int row.(0) else if sort = 1 then of_float row.(0) else string_of_bool (row.(0) = load saved)

let () = each "lazy values" @@ fun sort saved ->
  let v = load saved in
  let as_float = lazy (v +. 1.) and as_pair = lazy (fst v) in
  churn ();
  if sort = 1 then of_float (Lazy.force as_float) else if sort = 7 then of_int (Lazy.force as_pair) else "-"

let global = load (save (Some "hello"))
let global_as_int () = of_int global
let global_as_float () = of_float global
let () =
  churn ();
  print_endline
    (match Array.length Sys.argv with
     | 5 -> global_as_int ()
     | 6 -> global_as_float ()
     | _ -> string_of_bool (global = Some "hello"))
