(* The order of effects around `let`, `let rec`, defaults, and operators that are not applied as such. *)
let s text value = print_string text; value
let l text value = lazy (s text value)

let t name work =
  print_string (name ^ ": ");
  (try ignore (work ()) with Match_failure (_, line, column) -> Printf.printf " fails at %d:%d" line column);
  print_newline ()

type one = One of int
type point = { x : int; y : int }
type cell = { mutable p : int; q : int }
type floats = { f1 : float; f2 : float }

(* Tuples that `let` takes apart *)
let () =
  t "tuple 1" (fun () -> let a, b = s "a" 1, s "b" 2 in a + b);
  t "tuple 2" (fun () -> let _, _ = s "a" 1, s "b" 2 in 0);
  t "tuple 3" (fun () -> let _ = s "a" 1, s "b" 2 in 0);
  t "tuple 4" (fun () -> let (), b = s "a" (), s "b" 2 in b);
  t "tuple 5" (fun () -> let 1, b = s "a" 1, s "b" 2 in b);
  t "tuple 6" (fun () -> let a, 1, b = s "a" 1, s "b" 2, s "c" 3 in b);
  t "tuple 7" (fun () -> let One a, b = s "a" (One 1), s "b" 2 in b);
  t "tuple 8" (fun () -> let `A a, b = s "a" (`A 1), s "b" 2 in b);
  t "tuple 9" (fun () -> let {x;y}, b = s "a" {x=1;y=2}, s "b" 2 in b);
  t "tuple 10" (fun () -> let [|x|], b = s "a" [|1|], s "b" 2 in b);
  t "tuple 11" (fun () -> let [|Some x|], b = s "a" [|Some 1|], s "b" 2 in b);
  t "tuple 12" (fun () -> let true, b = s "a" true, s "b" 2 in b);
  t "tuple 13" (fun () -> let (a, b), c = (s "a" 1, s "b" 2), s "c" 3 in b);
  t "tuple 14" (fun () -> let (a, ()), c = (s "a" 1, s "b" ()), s "c" 3 in c);
  t "tuple 15" (fun () -> let (a, b) as p = s "a" 1, s "b" 2 in p);
  t "tuple 16" (fun () -> let (a, ()) as p = s "a" 1, s "b" () in p);
  t "tuple 17" (fun () -> let (a, () : int * unit) = s "a" 1, s "b" () in a);
  t "tuple 18" (fun () -> let (a, ()) : int * unit = s "a" 1, s "b" () in a);
  t "tuple 19" (fun () -> let (a, ()) = ((s "a" 1, s "b" ()) : int * unit) in a);
  t "tuple 20" (fun () -> let a, () = s "a" 1, s "b" () and c, () = s "c" 1, s "d" () in a);
  t "tuple 21" (fun () -> let a, () = s "a" 1, s "b" () and c = s "c" 1 in a);
  t "tuple 22" (fun () -> let a, () = if s "i" true then s "a" 1, s "b" () else 1, () in a);
  t "tuple 23" (fun () -> let a, b = if s "i" true then s "a" 1, s "b" () else 1, () in a);
  t "tuple 24" (fun () -> let a, () = s "i" (); s "a" 1, s "b" () in a);
  t "tuple 25" (fun () -> let a, () = let z = s "i" 1 in s "a" 1, s "b" () in a);
  t "tuple 26" (fun () -> let (a, None | a, Some _) = s "a" 1, s "b" None in a);
  t "tuple 27" (fun () -> let List.(a, ()) = s "a" 1, s "b" () in a);
  t "tuple 28" (fun () -> let module M = struct let a, () = s "a" 1, s "b" () end in M.a);
  t "tuple 29" (fun () -> let lazy a, b = s "a" (l "l" 1), s "b" 2 in a);
  t "tuple 30" (fun () -> let lazy a, lazy b, () = s "a" (l "l" 1), s "b" (l "m" 2), () in a);
  t "tuple 31" (fun () -> let p = l "l" 1, l "m" 2 in let lazy a, lazy b = p in a);
  t "tuple 32" (fun () -> let lazy a, (lazy b, lazy c) = s "a" (l "l" 1), (s "b" (l "m" 2), s "c" (l "n" 2)) in a);
  t "tuple 33" (fun () -> let lazy a, (lazy b, lazy c) = s "a" (l "l" 1), s "b" (l "m" 2, l "n" 2) in a);
  t "tuple 34" (fun () -> let lazy a, lazy b = if s "i" true then s "a" (l "l" 1), s "b" (l "m" 2) else assert false
      in a);
  t "tuple 35" (fun () -> let p = l "l" 1, l "m" 2 in let lazy a, lazy b = if s "i" true then p else (lazy 1, lazy 2)
      in a);
  t "tuple 36" (fun () -> let lazy a, lazy b = s "i" (); s "a" (l "l" 1), s "b" (l "m" 2) in a);
  t "tuple 37" (fun () -> let (lazy a, lazy b) as p = s "a" (l "l" 1), s "b" (l "m" 2) in a);
  t "tuple 38" (fun () -> let lazy a, 1, lazy b = s "a" (l "l" 1), s "z" 2, s "b" (l "m" 2) in a);
  t "tuple 39" (fun () -> let r = {p=1;q=2} in let {p;_}, () = r, (r.p <- 5) and z = 1 in print_int p);
  t "tuple 40" (fun () -> let r = {p=1;q=2} in let _, {p;_} = (r.p <- 5), r in print_int p);
  t "tuple 41" (fun () -> let r = {p=1;q=2} in let {p;_}, _ = r, (r.p <- 5) in print_int p);
  t "tuple 42" (fun () -> match s "a" 1, s "b" 2 with a, b -> a);
  t "tuple 43" (fun () -> match s "a" 1, s "b" 2 with a, b -> a | exception Exit -> 1);
  t "tuple 44" (fun () -> match s "a" 1, (s "b" 2, s "c" 3) with p -> p | exception Exit -> assert false);
  t "tuple 45" (fun () -> match s "a" 1, s "b" 2 with p -> p)

(* `&&`, `||` and the pipes *)
let () =
  t "operator 1" (fun () -> ((&&) (s "a" false)) (s "b" true));
  t "operator 2" (fun () -> s "b" true |> (&&) (s "a" false));
  t "operator 3" (fun () -> let f = (&&) in f (s "a" false) (s "b" true));
  t "operator 4" (fun () -> let f = (||) (s "a" true) in s "m" (); f (s "b" true));
  t "operator 5" (fun () -> Bool.(&&) (s "a" false) (s "b" true));
  t "operator 6" (fun () -> ((&&) : bool -> bool -> bool) (s "a" false) (s "b" true));
  t "operator 7" (fun () -> let module M = struct let (&&) = (&&) end in M.(s "a" false && s "b" true));
  t "operator 8" (fun () -> let module M = struct include Bool end in M.(s "a" false && s "b" true));
  t "operator 9" (fun () -> let module M : sig val (&&) : bool -> bool -> bool end = Bool in M.(s "a" false && s "b"
      true));
  t "operator 10" (fun () -> let module F (M : sig val (&&) : bool -> bool -> bool end) = struct let z = M.(s "a"
      false && s "b" true) end in let module N = F (Bool) in N.z);
  t "operator 11" (fun () -> let module F (M : module type of Bool) = struct let z = M.(s "a" false && s "b" true) end
      in let module N = F (Bool) in N.z);
  t "operator 12" (fun () -> ((&&) @@ s "a" false) (s "b" true));
  t "operator 13" (fun () -> Stdlib.(&&) (s "a" false) (s "b" true));
  t "operator 14" (fun () -> s "a" 1 |> s "f" succ |> s "g" succ);
  t "operator 15" (fun () -> s "f" succ @@ s "g" succ @@ s "a" 1);
  t "operator 16" (fun () -> ((|>) (s "a" 1)) (s "f" succ));
  t "operator 17" (fun () -> let f a = s "f" (fun b -> a + b) in (f (s "a" 1)) (s "b" 2));
  t "operator 18" (fun () -> let f a = s "f" (fun b -> a + b) in s "b" 2 |> f (s "a" 1));
  t "operator 19" (fun () -> ((+) (s "a" 1)) (s "b" 2))

(* Defaults *)
let () =
  t "default 1" (fun () -> let f ?(a = s "d" 1) (lazy b) = a + b in f (l "l" 2));
  t "default 2" (fun () -> let f ?(a = s "d" 1) (lazy b) c = a + b in let g = f (l "l" 2) in s "m" (); g 1);
  t "default 3" (fun () -> let f ?(a = s "d" 1) b c = a + b in let g = f 2 in s "m" (); g 1; g 2);
  t "default 4" (fun () -> let f ?(a = s "d" 1) (Some b) c = a + b in let g = f None in s "m" (); g 1);
  t "default 5" (fun () -> let f ?(a = s "d" 1) (Some b) = a + b in f None);
  t "default 6" (fun () -> let f ?(a = s "d" 1) = function Some b -> a + b | None when s "g" false -> 1 in f None);
  t "default 7" (fun () -> let f ?(a = s "d" 1) ?(b = s "e" 1) (lazy c) = a + b in f (l "l" 1));
  t "default 8" (fun () -> let f ?(a = s "d" 1) (lazy c) ?(b = s "e" 1) () = a + b in let g = f (l "l" 1) in s "m" ();
      g ());
  t "default 9" (fun () -> let r = {p=1;q=2} in let f ?(a = r.p <- 7) {p;_} = print_int p in f r);
  t "default 10" (fun () -> let r = {p=1;q=2} in let f ?(a = r.p <- 7) {p;_} () = print_int p in f r ());
  t "default 11" (fun () -> let f ?(a = s "d" 1) () = function 1 -> (fun x -> x) | _ -> fun x -> x in let g = f () in
      s "m" (); let h = g 1 in s "n" (); h 2);
  t "default 12" (fun () -> let f ?(a = s "d" 1) () = let z = 1 in fun x -> x in let g = f () in s "m" (); g 1);
  t "default 13" (fun () -> let f ?a:(lazy a = l "d" 1) (lazy b) = a in f (l "l" 1));
  t "default 14" (fun () -> let f ?(a = s "d" 1) () : int -> int = fun x -> x in let g = f () in s "m" (); g 1);
  t "default 15" (fun () -> let f ?(a = s "d" 1) () (type a) (x : a) = x in let g = f () in s "m" (); g 1);
  t "default 16" (fun () -> let f ?(a = s "d" 1) () = let open List in fun x -> x in let g = f () in s "m" (); g 1);
  t "default 17" (fun () -> let f ?(a = s "d" 1) ?(b = s "e" 1) ?(c = s "f" 1) () = a in f ());
  t "default 18" (fun () -> let f ?(a = s "d" 1) b ?(c = s "e" 1) (Some z) w = a in let g = f 1 (Some 1) in s "m" ();
      g 1);
  t "default 19" (fun () -> let f ?(a = s "d" 1) = function x when s "g" true -> fun y -> y in let g = f 1 in s "m"
      (); g 1);
  t "default 20" (fun () -> let f ?a:(Some a = s "d" None) () () = a in let g = f () in s "m" (); g ());
  t "default 21" (fun () -> let f ?(a = s "d" 1) (lazy b) (lazy c) = a + b in let g = f (l "l" 2) in s "m" (); g (l
      "n" 2));
  t "default 22" (fun () -> let f ?(z = s "z" 1) ?a:(One a = s "d" (One 1)) ?(y = s "y" 1) b c = 1 in let g = f 1 in s
      "m" (); g 1);
  t "default 23" (fun () -> let f ?(z = s "z" 1) ?a:(lazy a = s "d" (l "l" 1)) ?(y = s "y" 1) b c = 1 in let g = f 1
      in s "m" (); g 1);
  t "default 24" (fun () -> let f ?(z = s "z" 1) ~b c = 1 in let g = f ~b:1 ~z:2 in s "m" (); g 1);
  t "default 25" (fun () -> let f ?(z = s "z" 1) = let k = 1 in fun b c -> 1 in let g = f 1 in s "m" (); g 1);
  t "default 26" (fun () -> let f ?(z = s "z" 1) b = let module M = List in fun c -> 1 in let g = f 1 in s "m" (); g
      1);
  t "default 27" (fun () -> let f ?(z = s "z" 1) b = List.(fun c -> 1) in let g = f 1 in s "m" (); g 1);
  t "default 28" (fun () -> let f ?(a = s "d" 1) (x,y) c = a in let g = f (1,2) in s "m" (); g 1);
  t "default 29" (fun () -> let f ?a:((x,y) = s "d" (1,2)) b c = 1 in let g = f 1 in s "m" (); g 1);
  t "default 30" (fun () -> let f ?(a = s "d" 1) {x;y} c = a in let g = f {x=1;y=2} in s "m" (); g 1);
  t "default 31" (fun () -> let f ?a:({x;y} = s "d" {x=1;y=2}) b c = 1 in let g = f 1 in s "m" (); g 1);
  t "default 32" (fun () -> let f ?(a = s "d" 1) (One x) c = a in let g = f (One 1) in s "m" (); g 1);
  t "default 33" (fun () -> let f ?a:((One x) = s "d" (One 1)) b c = 1 in let g = f 1 in s "m" (); g 1);
  t "default 34" (fun () -> let f ?(a = s "d" 1) (x:int) c = a in let g = f 1 in s "m" (); g 1);
  t "default 35" (fun () -> let f ?a:((x:int) = s "d" 1) b c = 1 in let g = f 1 in s "m" (); g 1);
  t "default 36" (fun () -> let f ?(a = s "d" 1) () c = a in let g = f () in s "m" (); g 1);
  t "default 37" (fun () -> let f ?a:(() = s "d" ()) b c = 1 in let g = f 1 in s "m" (); g 1)

(* `let rec` *)
let () =
  t "recursive 1" (fun () -> let rec a = (s "a" 1, s "b" 2) and n = s "c" 3 and i = [s "d" 4] and o = s "e" 5 in 0);
  t "recursive 2" (fun () -> let rec a = s "a" (); (1, 2) and n = s "c" 3 in 0);
  t "recursive 3" (fun () -> let rec a = s "a" (); 1 and n = s "c" 3 in 0);
  t "recursive 4" (fun () -> let rec a = s "a" (); (fun x -> x) and n = s "c" 3 in 0);
  t "recursive 5" (fun () -> let rec a = [|s "a" 1|] and n = s "c" 3 in 0);
  t "recursive 6" (fun () -> let rec a = [|s "a" 1.|] and n = s "c" 3 in 0);
  t "recursive 7" (fun () -> let rec a = {f1 = s "a" 1.; f2 = 2.} and n = s "c" 3 in 0);
  t "recursive 8" (fun () -> let rec a = ref (s "a" 1) and n = s "c" 3 in 0);
  t "recursive 9" (fun () -> let rec a = if s "a" true then (s "b" 1, 2) else (3, 4) and n = s "c" 3 in 0);
  t "recursive 10" (fun () -> let rec a = let z = (s "a" 1, 2) in z and n = s "c" 3 in 0);
  t "recursive 11" (fun () -> let rec a = let z = s "a" 1 in (z, 2) and n = s "c" 3 in 0);
  t "recursive 12" (fun () -> let rec a = s "a" (); lazy (s "z" 1) and n = s "c" 3 in 0);
  t "recursive 13" (fun () -> let rec a = `A (s "a" 1) and n = s "c" 3 in 0);
  t "recursive 14" (fun () -> let rec a = Failure (s "a" "") and n = s "c" 3 in 0);
  t "recursive 15" (fun () -> let r = {x=1;y=2} in let rec a = {r with x = s "a" 1} and n = s "c" 3 in 0);
  t "recursive 16" (fun () -> let rec a = s "a" 1 :: b and n = s "c" 3 and b = s "b" 1 :: a and z = (s "z" 1, 1) and w
      = s "w" 1 :: a in 0);
  t "recursive 17" (fun () -> let rec a = s "a" 1. +. 1. and n = s "c" 3 in 0);
  t "recursive 18" (fun () -> let rec a = let (u, v) = s "a" (1, 2) in (v, u) and n = s "c" 3 in 0);
  t "recursive 19" (fun () -> let rec a = s "a" (); [] and n = s "c" 3 in 0);
  t "recursive 20" (fun () -> let rec a = s "a" (); [|1;2|] and n = s "c" 3 in 0);
  t "recursive 21" (fun () -> let rec a = s "a" (); [||] and n = s "c" 3 in 0);
  t "recursive 22" (fun () -> let rec a = let module M = struct let z = s "a" 1 end in (M.z, 1) and n = s "c" 3 in 0);
  t "recursive 23" (fun () -> let rec a = let () = s "a" () in (s "b" 1, 1) and n = s "c" 3 in 0)

let a, () = s "a" 1, s "b" ()
let lazy a, lazy b = s "a" (l "l" 1), s "b" (l "m" 2)
let rec a = (s "a" 1, s "b" 2) and n = s "c" 3
let () = print_newline ()

(* Several of these at once *)
let () =
  t "mixed 1" (fun () -> let f ?(a = s "d" 1) ?b:(lazy b = l "e" 2) (lazy c, lazy d) = a in f (l "l" 1, l "m" 2));
  t "mixed 2" (fun () -> let f ?(a = ref 0) (x : int) y = incr a; print_int !a in let g = f 1 in g (); g ());
  t "mixed 3" (fun () -> let f ?(a = s "d" 1) ~(b : int) c = a in let g = f ?a:None ~b:1 in s "m" (); g 1);
  t "mixed 4" (fun () -> let lazy a, lazy b = match s "m" 1 with 1 -> l "a" 1, l "b" 2 | _ -> assert false in a);
  t "mixed 5" (fun () -> let (lazy a, lazy b), lazy c = (l "a" 1, l "b" 2), l "c" 1 in 0);
  t "mixed 6" (fun () -> let rec a = s "a" 1 :: b and b = s "b" 2 :: a and c = [|s "c" 1|] and n = s "n" 1 in 0);
  t "mixed 7" (fun () -> let rec f = (s "f" (); fun x -> g x) and n = s "n" 1 and g = (s "g" (); fun x -> x) and h =
      (s "h" 1, 1) in f 1)
