(* A constructor's result tells the types of its arguments, except the existential ones. *)
type (_, _) var = Z : ('a * _, 'a) var | S : ('e, 'a) var -> (_ * 'e, 'a) var
type (_, _) term =
  | Const : 'a -> (_, 'a) term
  | Var : ('e, 'a) var -> ('e, 'a) term
  | Pair : ('e, 'a) term * ('e, 'b) term -> ('e, 'a * 'b) term
  | Fst : ('e, 'a * _) term -> ('e, 'a) term
  | Snd : ('e, _ * 'b) term -> ('e, 'b) term
  | R : { x : 'a; y : 'b } -> (_, 'a list) term
  | Let : ('e, 'a) term * ('a * 'e, 'b) term -> ('e, 'b) term
type _ ty = Int : int ty | Float : float ty | P : 'a ty * 'b ty -> ('a * 'b) ty
type 'a c = C of 'b constraint 'a = 'b list
type p = private [> `A of int]
let rec show : type a. a ty -> a -> unit = fun t x -> match t with
  | Int -> ignore (observe "int" x) | Float -> ignore (observe "float" x)
  | P (a, b) -> ignore (observe "pair" x); show a (fst x); show b (snd x)
let _ = observe "t" (Let (Const 2, Fst (Pair (Pair (Const 1.5, R {x = "a"; y = 1}), Var Z))))
let _ = observe "c" (C 2.5, (`A 1 : p))
let () = show (P (Int, P (Float, Int))) (1, (2.5, 3))
