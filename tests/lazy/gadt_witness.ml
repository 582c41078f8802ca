(* A witness is evaluated before anything relies on what it shows, even in a `let`. *)
type (_, _) eq = Refl : ('a, 'a) eq
type _ ty = Int : int ty | Pair : 'a ty * 'b ty -> ('a * 'b) ty

let cast (type a b) (proof : (a, b) eq) (x : a) : b = let Refl = proof in x
let attempt f = try print_endline (f ()) with Failure why -> print_endline why
let () = attempt (fun () -> cast (failwith "no proof") 1)
let () = attempt (fun () -> cast Refl "proved")

let length (type a) (default : (a, string) eq) ?proof:((Refl : (a, string) eq) = default) (x : a) = String.length x
let () = attempt (fun () -> string_of_int (length (failwith "no default") 1))

let rec first : type a. a ty -> a -> int = fun ty x ->
  match (ty, x) with Int, 0 -> -1 | Int, n -> n | Pair (a, _), (y, _) -> first a y

let () = attempt (fun () -> string_of_int (first (Pair (Int, failwith "type")) (4, failwith "value")))
