(* Descriptors pass through packages and recursive modules. *)
module type ITEM = sig type t type 'a box val item : t val wrap : 'a -> 'a box val watch : 'a -> 'a end

type colour = Red | Mix of colour * int

module Colour = struct
  type t = colour
  type 'a box = Box of 'a
  let item = Mix (Red, 2)
  let wrap x = Box x
  let watch x = observe "watch" x
end

let use (module I : ITEM) = ignore (I.watch [ Red ], observe "box" (I.wrap (I.item, true)))
let holding (type a) (x : a) = (module struct include Colour type t = a option let item = Some x end : ITEM)
let () = List.iter use [ (module Colour); holding 'c' ]

module type TASK = functor (I : ITEM) -> sig val result : I.t end

module Task = (val (module functor (I : ITEM) -> struct let result = observe "functor" I.item end : TASK))
module Done = Task (Colour)

module rec Tree : sig type t = Leaf of bool | Node of Trees.t val red : unit -> colour end = struct
  type t = Leaf of bool | Node of Trees.t
  let red () = Trees.watch Red
end

and Trees : sig type t val one : Tree.t -> t val watch : 'a -> 'a end = struct
  type t = Tree.t list
  let one tree = [ tree ]
  let watch x = observe "forward" x
end

let _ = (observe "tree" (Tree.Node (Trees.one (Node (Trees.one (Leaf true))))), Tree.red ())
