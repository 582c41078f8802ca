(* Modules as blocks: their order, their exceptions, packed functors, and abstract module types. *)
module type ITEM = sig type t val first : t val show : t -> string end

module Whole = struct type t = int let first = 1 let show = string_of_int end
module Real = struct type t = float let show = string_of_float let unused = () let first = 1.5 end

let show_first (module I : ITEM) = print_endline (I.show I.first)
let first (type a) (module I : ITEM with type t = a) = I.first
let () = List.iter show_first [ (module Whole); (module Real) ]
let () = Printf.printf "%d %g\n" (first (module Whole)) (first (module Real) +. 1.)

let () =
  match Error (module Real : ITEM) with
  | (Ok (module I) | Error (module I : ITEM)) when I.show I.first <> "" -> show_first (module I)
  | Ok (_ : (module ITEM)) | Error _ -> ()

(* Two unpacked exceptions may be one. *)
module type ERRORS = sig exception Bad of int exception Stop end

let errors () = (module struct exception Stop exception Bad of int end : ERRORS)

let classify (module X : ERRORS) (module Y : ERRORS) = function
  | X.Bad 1 -> "x1" | Y.Bad _ -> "y" | X.Bad _ -> "x" | X.Stop | Y.Stop -> "stop" | _ -> "other"

let () =
  let a = errors () and b = errors () in
  let (module A) = a in
  [ A.Bad 1; A.Bad 2; A.Stop; Exit ]
  |> List.iter (fun e -> print_endline (String.concat " " [ classify a a e; classify a b e; classify b a e; classify b b e ]))

(* A packed functor runs at each application. *)
module type MAP = functor (I : ITEM) -> ITEM with type t = I.t list

let twice =
  (module functor (I : ITEM) -> struct
    let () = print_endline "applied"
    type t = I.t list
    let show items = "[" ^ String.concat ";" (List.map I.show items) ^ "]"
    let first = [ I.first; I.first ]
  end : MAP)

module Twice = (val twice)
module Square = Twice (Twice (Real))

let () = show_first (module Square)

module type SETS = functor (O : Set.OrderedType) -> Set.S with type elt = O.t

let () =
  let module Make = (val Sys.opaque_identity (module Set.Make : SETS)) in
  let module Words = Make (String) in
  print_endline (String.concat "," (Words.elements (Words.of_list [ "b"; "a"; "b" ])))

(* Submodules, aliases, primitives, extensions and classes. *)
type event = ..

module type PLUGIN = sig
  module Item : ITEM
  module L = List
  type event += Moved of { mutable by : Item.t }
  val add : int -> int -> int
  class counter : int -> object method next : int end
end

include (val (module struct
  class counter start = object val mutable n = start method next = n <- n + 1; n end
  let add = ( + )
  type event += Moved of { mutable by : float }
  module L = List
  module Item = Real
end : PLUGIN))

class doubled = object inherit counter 10 as plain method! next = 2 * plain#next end

let () =
  match Moved { by = Item.first } with
  | Moved m -> Printf.printf "%s %d\n" (Item.show m.by) (add (L.length [ () ]) (new doubled)#next)
  | _ -> ()

(* A module of an abstract type is laid out by whoever knows the type. *)
module type BOX = sig module type T module M : T module Open : T -> ITEM end

let box =
  (module struct
    module type T = sig val tens : int val units : int end
    module M = struct let units = 2 let other = 0 let tens = 4 end
    module Open (X : T) = struct include Whole let first = (10 * X.tens) + X.units end
  end : BOX)

let () = let (module B) = box in show_first (module B.Open (B.M))

module type IDENTITY = functor (B : sig module type T end) (X : B.T) -> B.T

module Identity = (val (module functor (B : sig module type T end) (X : B.T) -> X : IDENTITY))

let () = show_first (module Identity (struct module type T = ITEM end) (Real))

let rec countdown =
  (module struct
    type t = int
    let first = 3
    let show n = if n = 0 then "go" else let module C = (val countdown : ITEM with type t = int) in "." ^ C.show (n - 1)
  end : ITEM with type t = int)

let () = show_first (countdown :> (module ITEM))
