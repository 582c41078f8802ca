(* Trees that one thread builds and another reads, so that blocks lead from nursery to nursery. *)
type tree = Leaf | Node of tree * float * string * tree

let rec build depth seed =
  if depth = 0 then Leaf
  else
    let right = lazy (build (depth - 1) ((2 * seed) + 1)) in
    par right (let left = build (depth - 1) (2 * seed) in Node (left, float seed, string_of_int seed, Lazy.force right))

let rec total = function
  | Leaf -> 0
  | Node (left, number, name, right) -> total left + truncate number + String.length name + total right

let kept = Array.init 6 (fun i -> lazy (build (4 + i) i))
let () = Array.iter (fun each -> par each ()) kept
let () = for round = 1 to 3 do Printf.printf "%d\n" (total (build 9 round)) done
let () = Array.iter (fun each -> Printf.printf "%d " (total (Lazy.force each))) kept; print_newline ()

(* More arguments than there are registers. *)
let rec wide a b c d e f g h i j k l n =
  if n = 0 then a + b + c + d + e + f + g + h + i + j + k + l
  else 1 + wide l a b c d e f g h i j (k + List.length [ n ]) (n - 1)

let () =
  Strategies.par_map (fun x -> wide x 2 3 4 5 6 7 8 9 10 11 (x * x) 500) (List.init 12 Fun.id)
  |> List.iter (Printf.printf "%d ")

let () =
  let nested x = List.init 30 (fun i -> [ (x, i, [ string_of_int i ]) ]) in
  Strategies.par_map_chunk 3 (fun x -> compare (nested x) (nested 7)) (List.init 15 Fun.id) |> List.iter print_int

(* Marshal knows blocks by their addresses, which another thread's collection may change. *)
let () =
  let shared seed = let tree = build 4 seed in [ tree; tree; build 3 seed ] in
  Strategies.par_map (fun seed -> Gc.compact (); Hashtbl.hash (Marshal.to_string (shared seed) [])) (List.init 8 Fun.id)
  |> List.iter (Printf.printf " %d")
