(* Run with --lazy, and with the argument `speculative` or `conservative`. linSolv solves A x = b exactly: a farm solves
   it modulo many primes, and the Chinese remainder theorem combines the images. The speculative version hands the farm
   all the primes there are; the conservative one, only as many as are needed. Compare the two with
   `mlc observe --speculation linsolv.obslog`. *)

let size = 10
let workers = 4

(* Each row ends with its entry of b. *)
let system = List.init size (fun i -> List.init (size + 1) (fun j -> Hashtbl.hash (i, j) mod 199 - 99))

(* One image: the determinant modulo p, and then that times each unknown. A prime that divides it is unlucky. *)

let modulo p n = ((n mod p) + p) mod p

let inverse p n =
  let rec power base exponent =
    if exponent = 0 then 1
    else (if exponent mod 2 = 1 then base else 1) * power (base * base mod p) (exponent / 2) mod p
  in
  power n (p - 2)

let rec eliminate p = function
  | [] -> Some (1, [])
  | rows -> (
      let rec pivot passed = function
        | [] -> None
        | row :: rest when List.hd row = 0 -> pivot (row :: passed) rest
        | row :: rest -> Some (row, List.rev_append passed rest, if List.length passed mod 2 = 0 then 1 else -1)
      in
      match pivot [] rows with
      | None -> None
      | Some (row, others, sign) ->
        let scale = inverse p (List.hd row) in
        let unit_row = List.map (fun a -> a * scale mod p) (List.tl row) in
        let reduced other = List.map2 (fun a u -> modulo p (a - (List.hd other * u))) (List.tl other) unit_row in
        eliminate p (List.map reduced others)
        |> Option.map (fun (determinant, later) ->
            let first = List.fold_left2 (fun sum u x -> sum - (u * x)) 0 unit_row (later @ [ -1 ]) in
            (modulo p (sign * List.hd row * determinant), modulo p first :: later)))

type image = Unlucky | Image of int * int list

let image p =
  match eliminate p (List.map (List.map (modulo p)) system) with
  | None -> Unlucky
  | Some (determinant, unknowns) -> Image (p, determinant :: List.map (fun x -> x * determinant mod p) unknowns)

(* Combining, by Garner's method. A number is first digits in a mixed radix, then decimal digits, least first. *)

let combine residues =
  let add_digit digits (p, residue) =
    let rest = List.fold_left (fun r (q, digit) -> modulo p (r - digit) * inverse p (q mod p) mod p) residue digits in
    digits @ [ (p, if 2 * rest > p then rest - p else rest) ]
  in
  let digits = List.fold_left add_digit [] residues in
  let sign = List.fold_left (fun sign (_, digit) -> if digit = 0 then sign else compare digit 0) 0 digits in
  let rec times_plus factor carry = function
    | [] when carry = 0 -> []
    | [] -> times_plus factor carry [ 0 ]
    | digit :: rest ->
      let sum = (digit * factor) + carry in
      modulo 10 sum :: times_plus factor ((sum - modulo 10 sum) / 10) rest
  in
  let rec trimmed = function 0 :: (_ :: _ as rest) -> trimmed rest | digits -> digits in
  let decimal = List.fold_right (fun (p, digit) number -> times_plus p (sign * digit) number) digits [ 0 ] in
  (if sign < 0 then "-" else "") ^ String.concat "" (List.map string_of_int (trimmed (List.rev decimal)))

(* The primes' product must pass twice Hadamard's bound. These are logarithms. *)
let bound =
  let length row = sqrt (float (List.fold_left (fun sum a -> sum + (a * a)) 0 row)) in
  List.fold_left (fun sum row -> sum +. log (length row)) (log 2.) system

let rec as_many_as_needed prime_of reached items =
  if reached > bound then []
  else List.hd items :: as_many_as_needed prime_of (reached +. log (float (prime_of (List.hd items)))) (List.tl items)

(* The farm, with each process observed from both sides. *)

let rec drop count items = if count = 0 then items else match items with [] -> [] | _ :: rest -> drop (count - 1) rest
let rec every step = function [] -> [] | item :: rest -> item :: every step (drop (step - 1) rest)
let rec in_turn = function (item :: rest) :: others -> item :: in_turn (others @ [ rest ]) | _ -> []

let farm (work : int -> image) tasks =
  let worker = Eden.processObs "worker" (List.map work) in
  let started = List.init workers (fun i -> Eden.spawnObs "farm" worker (every workers (drop i tasks))) in
  List.iter ignore started;
  in_turn (List.map Lazy.force started)

let rec odd_primes_from n =
  let rec no_divisor d = d * d > n || (n mod d <> 0 && no_divisor (d + 2)) in
  if no_divisor 3 then n :: odd_primes_from (n + 2) else odd_primes_from (n + 2)

let lucky images = List.filter_map (function Image (p, numbers) -> Some (p, numbers) | Unlucky -> None) images

let speculative () = as_many_as_needed fst 0. (lucky (farm image (odd_primes_from 3)))

(* One more prime is let in for each that turns out unlucky. *)
let conservative () =
  let primes = odd_primes_from 3 in
  let needed = as_many_as_needed Fun.id 0. primes in
  let rec replacements missing images spare =
    if missing = 0 then []
    else if List.hd images = Unlucky then List.hd spare :: replacements missing (List.tl images) (List.tl spare)
    else replacements (missing - 1) (List.tl images) spare
  in
  let count = List.length needed in
  let rec images = farm image (needed @ replacements count images (drop count primes)) in
  lucky images

let () =
  let used = if Array.mem "conservative" Sys.argv then conservative () else speculative () in
  let number i = combine (List.map (fun (p, numbers) -> (p, List.nth numbers i)) used) in
  for i = 1 to size do Printf.printf "x%d = %s / %s\n" i (number i) (number 0) done
