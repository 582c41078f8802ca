(* Labels, variants and explicit polymorphism where they are least plain. *)
let say fmt = Printf.printf (fmt ^^ "\n")
let note name value = print_string name; value

(* Arguments are evaluated in the order of the parameters, from the right; in a partial application, from the left. *)
let three ~a ~b c = a + b + c
let staged ~a = print_string "[a]"; fun ~b ~c -> a + b + c
let () =
  say " %d" (three (note "c" 1) ~b:(note "b" 2) ~a:(note "a" 3));
  let later = three (note "c" 1) ~b:(note "b" 2) in
  print_string "|";
  say " %d" (later ~a:(note "a" 3));
  let waiting = staged ~c:(note "c" 1) in
  let nearly = waiting ~a:2 in
  print_string "|";
  say " %d" (nearly ~b:3)

(* A default waits for the last parameter. *)
let late ?(x = note "default" 1) y = function 0 -> x | z -> x + y + z
let () =
  let partial = late 5 in
  print_string "|";
  say " %d %d" (partial 0) (late ~x:2 1 1)

let twice ~x ~x:other = x - other
let forward ?a ?b () = (fun ?(a = 1) ?(b = 2) () -> (10 * a) + b) ?b ?a ()
let apply (f : x:int -> y:int -> int) = f ~y:1 ~x:10
let unknown f = f ~first:1 ?second:None ()
let compose ?(by = 1) ~f x = f (x + by)
type handlers = { run : int -> int }
let () =
  say "%d %d %d" (twice ~x:5 ~x:1) (forward ~b:7 ()) (apply (fun ~x ~y -> x - y));
  say "%d" (unknown (fun ~first ?(second = 4) () -> first + second));
  say "%d %d" (3 |> compose ~f:succ) (compose ~f:succ @@ 4);
  say "%d" ({ run = compose ~f:pred }.run 1);
  say "%d" (ListLabels.fold_left [ 1; 2 ] ~f:( + ) ~init:0);
  let open StdLabels in
  say "%s" (String.concat ~sep:"-" (List.map [ "abc" ] ~f:(String.sub ~pos:1 ~len:2)));
  let open MoreLabels in
  let module M = Map.Make (Int) in
  let table = Hashtbl.create 1 in
  Hashtbl.add table ~key:1 ~data:(M.add ~key:2 ~data:3 M.empty);
  Hashtbl.iter table ~f:(fun ~key ~data -> say "%d" (M.fold data ~init:key ~f:(fun ~key ~data sum -> key + data + sum)))

(* Recursive and parameterised variants, and coercions under constructors and arrows. *)
type 'a tree = [ `Leaf | `Node of 'a tree * 'a * 'a tree ]
type 'e base = [ `Num of int | `Add of 'e * 'e ]
type small = small base
type large = [ large base | `Neg of large ]
let rec size : 'a tree -> int = function `Leaf -> 0 | `Node (l, _, r) -> size l + 1 + size r
let rec depth = function `Leaf -> 0 | `Node (l, _, r) -> 1 + max (depth l) (depth r)
let base eval : _ base -> int = function `Num n -> n | `Add (a, b) -> eval a + eval b
let rec eval : large -> int = function #base as e -> base eval e | `Neg e -> - eval e
let both = function `A, `X -> 1 | `B, _ -> 2 | `A, `Y n -> n
let widen (f : [ `A | `B ] -> [ `C ]) = (f :> [ `A ] -> [ `C | `D ])
let relabel = function Ok n -> Ok (string_of_int n) | Error _ as failed -> failed
let () =
  let t : float tree = `Node (`Leaf, 1., `Node (`Leaf, 2., `Leaf)) and s : small = `Add (`Num 1, `Num 2) in
  say "%d %d %d" (size t) (depth t) (eval (`Neg (s :> large)));
  say "%d %d %d" (both (`A, `X)) (both (`B, `X)) (both (`A, `Y 7));
  say "%b %b" (widen (fun _ -> `C) `A = `D) (relabel (Error 1) = Error 1);
  say "%d %d %d" (Hashtbl.hash `Apple) (Hashtbl.hash (`Pear 1)) (compare `Apple `pear);
  try say "%d" ((function (`A : [ `A | `B of int ]) -> 1) (`B 1)) with Match_failure _ -> say "no case"

(* Polymorphic fields and recursion. *)
type mapper = { map : 'a 'b. ('a -> 'b) -> 'a list -> 'b list; mutable pick : 'a. 'a -> 'a -> 'a }
type 'a nest = Flat of 'a | Deep of ('a * 'a) nest
let rec levels : type a. a nest -> int = function Flat _ -> 0 | Deep inner -> 1 + levels inner
let use { map; pick } = (map succ [ pick 1 2 ], map String.length [ pick "a" "bb" ])
let () =
  let m = { map = List.map; pick = (fun a _ -> a) } in
  m.pick <- (fun _ b -> b);
  let ints, lengths = use { m with map = List.rev_map } in
  say "%d %d %g %d" (List.hd ints) (List.hd lengths) (m.pick 1. 2.) (levels (Deep (Deep (Flat ((1, 2), (3, 4))))))

(* Binding operators evaluate their operands from the left. *)
let ( let* ) = Option.bind
let ( and* ) a b = match a, b with Some a, Some b -> Some (a, b) | _ -> None
let ( let+ ) o f = Option.map f o
let () =
  let sum = let* a = note "a" (Some 1) and* b = note "b" (Some 2) and* c = note "c" (Some 3) in let+ d = Some 4 in a + b + c + d in
  say " %d" (Option.get (let* sum in Some (sum + 1)))
