(* Instance variables whose kinds only some classes know, and objects inside the methods of others. *)
type _ ty = I : int ty | F : float ty | P : 'a ty * 'b ty -> ('a * 'b) ty
class shower sep = object (self)
  val mutable last : float = 0.
  method show : type a. a ty -> a -> string = fun ty v -> match ty with
    | I -> string_of_int v | F -> last <- v; string_of_float v
    | P (a, b) -> let x = self#show a (fst v) in x ^ sep ^ self#show b (snd v)
  method last = last
end
let () = let s = new shower "," in print_endline (s#show (P (I, P (F, I))) (1, (2.5, 3))); print_float s#last
let make (type a) (module M : Set.OrderedType with type t = a) (init : a list) =
  let module S = Set.Make (M) in
  let module C = struct class base = object val mutable set = S.of_list init method add x = set <- S.add x set method items = S.elements set end end in
  object inherit C.base as super method! add x = super#add x; super#add x method size = S.cardinal set end
let () = let o = make (module Float) [2.; 1.] in o#add 0.5; List.iter print_float o#items; print_int o#size
module Abs : sig type t val zero : t val succ : t -> t val show : t -> string class c : object val mutable v : t method get : t end end = struct
  type t = float let zero = 0. let succ x = x +. 1. let show = string_of_float class c = object val mutable v = zero method get = v end end
class d = object inherit Abs.c method up = v <- Abs.succ v end
module type A = module type of Abs
let f (module X : A) = let o = object inherit X.c method up = v <- X.succ v method two = [| v; v |] end in o#up; let a = o#two in o#up; X.show o#get ^ X.show a.(1)
let () = let o = new d in o#up; print_string (Abs.show o#get); print_endline (f (module Abs))
class rec_lets n = let rec even k = k = 0 || odd (k - 1) and odd k = k <> 0 && even (k - 1) in let (a, b) = (n, n * 2) in let id x = x in
  object method r = even a, id b, id "s" end
let () = let (a, b, c) = (new rec_lets 3)#r in Printf.printf "%b %d %s\n" a b c
class nested = object (outer) val mutable n = 0
  method private bump = n <- n + 1
  method inner k = object (inner) val m = k + n method go = outer#bump; n <- n + m; inner#again method private again = {< m = m + 1 >}#peek + n method peek = m method up = outer end
  method copy_in_val = let k = {< n = 100 >} in (object val c = k val z = n method c = ignore z; c end)#c
  method n = n end
class nested2 = object val pad = "x" inherit nested method! private bump = n <- n + 10 end
let () = List.iter (fun o -> let i = o#inner 5 in let a = i#go in Printf.printf "%d %d %d\n" a i#up#n o#copy_in_val#n) [new nested; new nested2]
class lit = object inherit (object val v = 1 method a = v end) as p inherit (fun x -> object method b = x + 1 end) 2 method c = p#a end
let () = let l = new lit in print_int (l#a + l#b + l#c)
