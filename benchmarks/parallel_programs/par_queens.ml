(* Run with --lazy. A spark for each way to fill the first rows; the boards are short-lived lists. *)

let rec is_safe column distance = function
  | [] -> true
  | other :: rest -> other <> column && abs (other - column) <> distance && is_safe column (distance + 1) rest

let rec range first last = if first > last then [] else first :: range (first + 1) last

let extend size board =
  List.map (fun column -> column :: board) (List.filter (fun column -> is_safe column 1 board) (range 1 size))

let rec count size row board =
  if row = size then 1
  else
    let rest = count size (row + 1) and boards = extend size board in
    List.fold_left ( + ) 0 (if row < 3 then Strategies.par_map rest boards else List.map rest boards)

let () = Printf.printf "%d\n" (count (int_of_string Sys.argv.(1)) 0 [])
