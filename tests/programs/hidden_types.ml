(* Constructors that hide a type, second names for extensions, and modules that are included from a functor. *)
type shown = Shown : 'a * ('a -> string) -> shown | Nothing : shown
type 'r stream = Stream : { mutable state : 's; step : 's -> 'r * 's } -> 'r stream

let show = function Shown (value, text) -> text value | Nothing -> "nothing"

let next (Stream machine) =
  let item, state = machine.step machine.state in
  machine.state <- state;
  item

let () =
  [ Shown (1.5, string_of_float); Nothing; Shown ([| 2.5 |], fun a -> string_of_float a.(0)); Shown (7L, Int64.to_string) ]
  |> List.map show |> String.concat " " |> print_endline;
  let halves = Stream { state = 8.0; step = (fun x -> (x, x /. 2.0)) } in
  let counts = Stream { state = "a"; step = (fun s -> (float (String.length s), s ^ s)) } in
  List.iter (fun each -> Printf.printf "%g " (next each)) [ halves; counts; halves; counts ];
  let (Stream { state; step }) = halves in
  Printf.printf "%g\n" (fst (step state))

type 'a task = ..
type 'a task += Map : 'b * ('b -> 'a) -> 'a task | Done of 'a
type 'a task += Ready = Done

let run = function Map (input, f) -> f input | Ready result -> result | _ -> raise Exit
let () = Printf.printf "%d %g\n" (run (Map ("four", String.length))) (run (Done 0.5))

module type ITEM = sig
  type t

  exception Bad of t

  module Limit : sig val most : t end

  val show : t -> string
end

module Loud (Item : ITEM) = struct
  include Item

  let shout item = String.uppercase_ascii (show item)
  let fail () = raise (Bad Limit.most)
end

module Colour = Loud (struct
  type t = Red | Blue

  exception Bad of t

  module Limit = struct let most = Blue end

  let show = function Red -> "red" | Blue -> "blue"
end)

let () = try Colour.fail () with Colour.Bad item -> print_endline (Colour.shout item)

module Shared (Unused : sig end) = struct
  module Key = struct type t = float let compare = Float.compare end
  module Same = Key
  module Outer = struct module Inner = Key end
  include Outer
  module A = Set.Make (Key)
  module B = Set.Make (Same)
  module C = Set.Make (Inner)

  let both = C.union (A.singleton 1.5) (B.singleton 0.5)
end

module Instance = Shared (struct end)

let () = Instance.C.iter (Printf.printf "%g\n") Instance.both

module Twice (F : functor (X : Set.OrderedType) -> Set.S with type elt = X.t) = struct
  module G = F
  module A = F (Int)
  module B = G (Int)

  let size = A.cardinal (A.union (A.singleton 1) (B.singleton 2))
end

let () =
  let module T = Twice (Set.Make) in
  print_int T.size;
  print_newline ()

(* What `let rec` may build. *)
type point = { x : float; y : float }

let rec origin = let _again () = origin in { x = 0.25; y = 0.5 }
let rec seven = let _again () = seven in print_string "seven "; 7
let rec ring = let rec odd = 1 :: even and even = 2 :: ring in 0 :: odd
let rec cycle = 4 :: (match origin with { x = 0.25; _ } -> cycle | _ -> [])
let () = Printf.printf "%g %d %d %d\n" (origin.x +. origin.y) seven (List.nth ring 5) (List.nth cycle 9)

let () =
  match ((fun item -> item), []) with
  | same, none -> Printf.printf "%g %s %d\n" (same 1.5) (same "a") (List.length (1.0 :: none) + List.length ("" :: none))
