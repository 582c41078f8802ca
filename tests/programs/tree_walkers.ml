(* Functions whose small cases are copied to where they call themselves. *)
type expr =
  | Zero
  | Tick
  | Number of int
  | Slot of int
  | Negate of expr
  | Add of expr * expr
  | Divide of expr * expr
  | Guard of expr * expr
  | Choose of expr * expr * expr
  | Store of int * expr

let ticks = ref 0

let rec eval slots = function
  | Zero -> 0
  | Tick -> incr ticks; !ticks
  | Number n -> n
  | Slot i -> slots.(i)
  | Negate a -> -eval slots a
  | Add (a, b) -> let x = eval slots a in (10 * x) + eval slots b
  | Divide (a, b) -> eval slots a / eval slots b
  | Guard (a, b) -> (try eval slots a with Division_by_zero | Invalid_argument _ -> eval slots b)
  | Choose (c, a, b) -> if eval slots c <> 0 then eval slots a else eval slots b
  | Store (i, a) -> slots.(i) <- eval slots a; slots.(i)

let () =
  [ Add (Tick, Negate Tick); Divide (Negate (Negate (Number 90)), Tick); Guard (Slot 5, Number 7);
    Guard (Negate (Slot 9), Divide (Tick, Tick)); Guard (Divide (Tick, Zero), Tick);
    Choose (Store (0, Negate Tick), Add (Slot 0, Slot 1), Zero) ]
  |> List.iter (fun e -> Printf.printf "%d " (eval [| 1; 2 |] e))

(* The result has a different kind at each call. *)
type _ term =
  | Int : int -> int term
  | Float : float -> float term
  | Unit : unit term
  | Fst : ('a * _) term -> 'a term
  | Snd : (_ * 'b) term -> 'b term
  | Pair : 'a term * 'b term -> ('a * 'b) term
  | Scale : int term * float term -> float term
  | Round : float term -> int term

let rec value : type a. a term -> a = function
  | Int n -> n
  | Float x -> x
  | Unit -> ()
  | Fst p -> fst (value p)
  | Snd p -> snd (value p)
  | Pair (a, b) -> (value a, value b)
  | Scale (n, x) -> float (value n) *. value x
  | Round x -> truncate (value x)

let () =
  let both = Sys.opaque_identity (Pair (Round (Float 3.5), Pair (Float 0.25, Unit))) in
  Printf.printf "%g\n" (value (Scale (Fst both, Scale (Int 2, Fst (Snd both)))))
