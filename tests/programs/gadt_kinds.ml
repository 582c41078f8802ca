(* One variable has a different representation in each case of a GADT. *)
type _ ty =
  | Int : int ty
  | Float : float ty
  | Text : string ty
  | Wide : int64 ty
  | Floats : float array ty
  | Ints : int array ty
  | Pair : 'a ty * 'b ty -> ('a * 'b) ty
  | Option : 'a ty -> 'a option ty
  | Fun : 'a ty -> (int -> 'a) ty
  | Tags : [ `A | `B of float ] ty
  | Other_tags : [ `A of int | `B ] ty

type (_, _) eq = Refl : ('a, 'a) eq
type any = Any : 'a ty * 'a -> any

let hide = Sys.opaque_identity

let rec show : type a. a ty -> a -> string = fun ty x ->
  match (ty, x) with
  | Int, 0 -> "zero"
  | Float, 0. -> "nought"
  | Text, "" -> "empty"
  | Wide, 0L -> "wide zero"
  | Floats, [| a; b |] -> string_of_float (a +. b)
  | Ints, [| a; b |] -> string_of_int (a + b)
  | Pair (Int, Float), (1, 1.) | Pair (Float, Int), (1., 1) -> "ones"
  | Pair (a, b), (x, y) -> "(" ^ show a x ^ ", " ^ show b y ^ ")"
  | Option Float, Some 2. -> "two"
  | Option a, Some x -> "Some " ^ show a x
  | Option _, None -> "None"
  | Tags, `A | Other_tags, `B -> "constant"
  | Tags, `B x -> string_of_float x
  | Other_tags, `A n -> string_of_int n
  | Int, n -> string_of_int n
  | Float, x -> string_of_float x
  | Text, s -> s
  | Wide, n -> Int64.to_string n
  | Floats, cells -> string_of_float (Array.fold_left ( +. ) 0. cells)
  | Ints, cells -> string_of_int (Array.fold_left ( + ) 0 cells)
  | Fun a, f -> show a (f 3)

let samples =
  [ Any (Int, 0); Any (Int, 7); Any (Float, 0.); Any (Float, 2.5); Any (Text, ""); Any (Text, "x"); Any (Wide, 0L);
    Any (Wide, 9L); Any (Floats, [| 1.; 2. |]); Any (Floats, [| 4. |]); Any (Ints, [| 1; 2 |]); Any (Ints, [||]);
    Any (Pair (Int, Float), (1, 1.)); Any (Pair (Float, Int), (1., 1)); Any (Pair (Float, Text), (1., "y"));
    Any (Option Float, Some 2.); Any (Option Int, Some 2); Any (Option Text, None); Any (Fun Float, float);
    Any (Tags, `A); Any (Tags, `B 1.5); Any (Other_tags, `A 4); Any (Other_tags, `B) ]

let () = List.iter (fun (Any (ty, x)) -> print_endline (show ty x)) samples

(* The last column is tested in most rows, but has no type until a witness is. *)
let either : type a. a ty -> a ty -> a -> int = fun first second x ->
  match (first, second, x) with
  | Int, _, 0 -> 1
  | _, Float, 2.5 -> 2
  | _, Text, ("x" | "y") -> 3
  | Pair (_, Text), _, (_, "y") -> 4
  | _, Pair (Int, _), (1, _) -> 5
  | _, Tags, `B 1.5 -> 6
  | Other_tags, _, `B -> 7
  | _, Floats, [| 4. |] -> 8
  | _ -> 0

let () = List.iter (fun (Any (ty, x)) -> print_int (either ty ty x)) samples; print_newline ()

(* The optimiser sees the value, and so meets cases that can never run. *)
let double : type a. a ty -> a -> a = fun ty x ->
  match ty with
  | Int -> x * 2
  | Float -> x *. 2.
  | Text -> x ^ x
  | Wide -> Int64.add x x
  | Floats -> Array.map (fun y -> y *. 2.) x
  | Pair (Float, _) -> (fst x *. 2., snd x)
  | _ -> x

let () =
  Printf.printf "%d %g %s\n" (double (hide Int) 4) (double (hide Float) 1.25) (double (hide Text) "ab");
  Printf.printf "%g\n" (fst (double (hide (Pair (Float, Int))) (1.5, 2)))

(* Lowering sees through a functor, so here `X.t` is a float in the case for int too. *)
module Twice (X : sig type t val ty : t ty val start : t end) = struct
  let step (x : X.t) : X.t = match X.ty with Int -> x + 1 | Float -> x +. 0.5 | Text -> x ^ "!" | Floats -> [| x.(0) |] | _ -> x
  let test (x : X.t) = match (X.ty, x) with Int, 1 | Float, 1. | Text, "" | Pair (Int, _), (1, _) -> true | _ -> false
  let () = Printf.printf "%s %b\n" (show X.ty (step (step X.start))) (test X.start)
end

module A = Twice (struct type t = float let ty = hide Float let start = 1. end)
module B = Twice (struct type t = int let ty = hide Int let start = 2 end)
module C = Twice (struct type t = string let ty = Text let start = "" end)

(* A reference, a loop and an array whose kind only a case knows. *)
let repeat : type a. a ty -> a -> a array = fun ty x ->
  let total = ref x and cells = Array.make 3 x in
  for i = 0 to 2 do
    (match ty with Int -> total := !total + i | Float -> total := !total +. float i | _ -> ());
    match ty with Float -> cells.(i) <- !total *. 2. | _ -> cells.(i) <- !total
  done;
  Gc.minor ();
  Array.append cells [| !total |]

let () = print_endline (show Floats (repeat Float 0.5) ^ " " ^ show Ints (repeat Int 5) ^ " " ^ (repeat Text "t").(3))

(* A call in the last place of a case is a tail call, whatever the case knows of its result. *)
let rec ping : type a. a ty -> int -> a = fun ty n ->
  match ty with
  | Float -> if n = 0 then 0.25 else pong Float (n - 1)
  | Int -> if n = 0 then 25 else pong ty (n - 1)
  | _ -> assert false

and pong : type a. a ty -> int -> a = fun ty n ->
  match ty with Float when n mod 3 = 0 -> (hide ping) ty n | Int when n mod 3 = 0 -> ping Int n | _ -> ping ty n

let () = Printf.printf "%g %d\n" (ping Float 20_000) (ping Int 20_000)

let same : type a b. a ty -> b ty -> (a, b) eq option = fun a b ->
  match (a, b) with Int, Int -> Some Refl | Float, Float -> Some Refl | _ -> None

let halve (type a) (ty : a ty) (x : a) =
  let Refl = Option.get (same ty Float) in
  x /. 2.

let () = List.iter (fun (Any (ty, x)) -> try Printf.printf "%g " (halve ty x) with Invalid_argument _ -> ()) samples

type _ request = ..
type _ request += Ask : float request | Tell : { text : string; mutable count : int } -> int request
exception Carry : 'a ty * 'a -> exn

let answer : type a. a request -> a = function
  | Ask -> 0.5
  | Tell r -> r.count <- r.count + 1; r.count + String.length r.text
  | _ -> raise (Carry (Float, 1.5))

type _ request += Unknown : unit request

let () =
  Printf.printf "%g %d " (answer Ask) (answer (Tell { text = "abc"; count = 1 }));
  try answer Unknown with Carry (Int, n) -> print_int n | Carry (Float, x) -> Printf.printf "%g\n" x
