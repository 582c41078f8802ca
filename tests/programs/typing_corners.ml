(* Well-typed programs at the corners of the type system, each in a module of its own. *)

(* A recursive variant named through a functor application survives an unnamed argument. *)
module Applied_path_recursive_variant = struct
  module Chain (X : sig end) = struct
    type t = [ `Stop | `Link of t ]
    let two : t = `Link (`Link `Stop)
  end

  module Again (X : sig end) : sig
    type t = Chain(X).t
    val two : t
  end = Chain (X)

  module Made = Again (struct end)

  let rec length = function `Stop -> 0 | `Link rest -> 1 + length rest
  let () = print_int (length Made.two)
  let () = print_newline ()
end

(* A signature may list constructors of an extensible type that it makes private. *)
module Closed_extensible_signature = struct
  module Colour : sig
    type t = private ..
    type t += Black | Grey of int
  end = struct
    type t = ..
    type t += Black | Grey of int
  end

  let level = function Colour.Black -> 0 | Colour.Grey amount -> amount | _ -> 255
  let () = print_int (level (Colour.Grey 40))
  let () = print_newline ()
end

(* A tag that is never passed may be given two different argument types. *)
module Conjunctive_tag = struct
  let size = function `Nothing -> 0 | `Data number -> number
  let name = function `Nothing -> "nothing" | `Data text -> text

  let describe value = Printf.sprintf "%s:%d" (name value) (size value)

  let () = print_endline (describe `Nothing)
  let () = print_newline ()
end

(* A named functor argument keeps its identity under a signature constraint. *)
module Constrained_argument_path = struct
  module Small = Set.Make ((Int : Set.OrderedType))
  module Large = Set.Make (Int)

  let () = Large.iter print_int (Large.union (Small.singleton 2) (Large.singleton 70))
  let () = print_newline ()
end

(* A destructive constraint may remove a module alias from a signature. *)
module Constraint_on_alias = struct
  module Money = struct type t = int let show = string_of_int end

  module type PRICED = sig
    module Unit = Money
    val price : Unit.t
  end

  module Tea : PRICED with module Unit := Money = struct let price = 30 end

  let () = print_endline (Money.show Tea.price)
  let () = print_newline ()
end

(* A parameter under two arrows is covariant, so a computed continuation stays polymorphic. *)
module Continuation_covariant = struct
  type +'a later = Later of (('a -> unit) -> unit)

  let make start = Later start
  let never = make (fun _ -> print_endline "dropped")
  let wait (Later start) finish = start finish

  let () =
    wait never print_int;
    wait never print_string
  let () = print_newline ()
end

(* A coercion may narrow the parameter of a contravariant record. *)
module Contravariant_coercion = struct
  type 'a handler = { handle : 'a -> string }

  let any : [ `Click | `Key of char ] handler =
    { handle = (function `Click -> "click" | `Key key -> String.make 1 key) }

  let clicks = (any :> [ `Click ] handler)

  let () = print_endline (clicks.handle `Click)
  let () = print_newline ()
end

(* An exception may carry a value of a hidden type together with its printer. *)
module Existential_exception = struct
  exception Report : 'a * ('a -> string) -> exn

  let attempt action =
    try action () with Report (value, show) -> print_endline (show value)

  let () =
    attempt (fun () -> raise (Report (42, string_of_int)));
    attempt (fun () -> raise (Report (true, string_of_bool)))
  let () = print_newline ()
end

(* An extensible type of a signature may be replaced by exn. *)
module Extensible_substituted = struct
  module type FAULTS = sig
    type fault = ..
    type fault += Timeout of int
  end

  module Net : FAULTS with type fault := exn = struct exception Timeout of int end

  let () = try raise (Net.Timeout 30) with Net.Timeout seconds -> print_int seconds
  let () = print_newline ()
end

(* An extension constructor may be another name for an existing one. *)
module Extension_rebinding = struct
  type request = ..

  module Original = struct type request += Fetch of string end

  type request += Get = Original.Fetch

  let () = match Original.Fetch "index" with Get page -> print_endline page | _ -> ()
  let () = print_newline ()
end

(* A functor's exception with an inline record can be raised from outside the functor. *)
module Functor_record_exception = struct
  module Checker (Limit : sig val most : int end) = struct
    exception Too_big of { excess : int }
    let limit = Limit.most
  end

  module Byte = struct let most = 255 end
  module Byte_checker = Checker (Byte)

  let () =
    try raise (Byte_checker.Too_big { excess = 300 - Byte_checker.limit })
    with Byte_checker.Too_big { excess } -> print_int excess
  let () = print_newline ()
end

(* A functor may pass on a structure that includes an application to its own parameter. *)
module Include_nested_in_functor = struct
  module type DEVICE = sig
    module Port : sig val number : int end
    val name : string
  end

  module Plain (Device : DEVICE) = Device
  module Layered (Device : DEVICE) = Plain (struct include Plain (Device) end)

  module Disk = struct
    module Port = struct let number = 3 end
    let name = "disk"
  end

  module Stack = Layered (Layered (Disk))

  let () = Printf.printf "%s:%d\n" Stack.name Stack.Port.number
  let () = print_newline ()
end

(* A recursive value may be stored through a conditional inside a constructor. *)
module Let_rec_conditional_field = struct
  let endless = Array.length Sys.argv > 0

  let rec beats = "tick" :: "tock" :: (if endless then beats else [])

  let () = print_endline (List.nth beats 5)
  let () = print_newline ()
end

(* A variable that a match binds to a polymorphic value is polymorphic. *)
module Match_binds_polymorphic = struct
  let () =
    match fun item -> [ item; item ] with
    | twice ->
      List.iter print_int (twice 4);
      List.iter print_string (twice "ab")
  let () = print_newline ()
end

(* A polymorphic field stays polymorphic when its pattern is an alias. *)
module Polymorphic_field_pattern = struct
  type mapper = { map : 'a. 'a list -> 'a list }

  let both { map = _ as change } = (change [ 1; 2 ], change [ "a"; "b" ])

  let () =
    let numbers, words = both { map = List.rev } in
    List.iter print_int numbers;
    List.iter print_string words
  let () = print_newline ()
end

(* A signature may make an extension constructor private, and it can still be matched. *)
module Private_extension = struct
  type signal = ..

  module Alarm : sig
    type signal += private Ring of int
    val ring : int -> signal
  end = struct
    type signal += Ring of int
    let ring times = Ring (abs times)
  end

  let () = match Alarm.ring (-3) with Alarm.Ring times -> print_int times | _ -> ()
  let () = print_newline ()
end

(* The order of the quantified variables of a field does not matter to a signature. *)
module Quantifier_order = struct
  module Flip : sig
    type t = { flip : 'a 'b. 'a * 'b -> 'b * 'a }
    val standard : t
  end = struct
    type t = { flip : 'b 'a. 'a * 'b -> 'b * 'a }
    let standard = { flip = (fun (left, right) -> (right, left)) }
  end

  let () = print_endline (fst (Flip.standard.flip (1, "one")))
  let () = print_newline ()
end

(* A value may be coerced between two recursive variant types that are written with `as`. *)
module Recursive_coercion = struct
  let two : [ `Zero | `Next of 'u ] as 'u = `Next (`Next `Zero)

  let widen number =
    (number : [ `Zero | `Next of 'a ] as 'a :> [ `Zero | `Next of 'b | `Double of 'b ] as 'b)

  let rec value = function
    | `Zero -> 0
    | `Next rest -> 1 + value rest
    | `Double half -> 2 * value half

  let () = print_int (value (`Double (widen two)))
  let () = print_newline ()
end

(* A signature may substitute several local type names at once. *)
module Signature_local_substitutions = struct
  module Stock : sig
    type name := string and amount := int
    val count : name -> amount
  end = struct
    let count = String.length
  end

  let () = print_int (Stock.count "apples")
  let () = print_newline ()
end

(* The type of a module that is reached through an alias keeps its type equalities. *)
module Type_of_alias_keeps_types = struct
  module Library = struct
    module Id : sig type t val first : t val show : t -> string end = struct
      type t = int
      let first = 1
      let show = string_of_int
    end
  end
  module Short = Library

  module Copy : module type of Short.Id = Library.Id

  let () = print_endline (Library.Id.show Copy.first)
  let () = print_newline ()
end

(* The type of a module may be followed by constraints without parentheses. *)
module Type_of_with_constraint = struct
  module Point = struct
    type t = { x : int; y : int }
    let sum point = point.x + point.y
  end

  module Same : module type of Point with type t = Point.t = Point

  let () = print_int (Point.sum { Same.x = 3; y = 4 })
  let () = print_newline ()
end

(* A parameter that an abbreviation drops is generalised even to the left of an arrow. *)
module Unused_parameter_generalised = struct
  type 'a label = string

  let make text : 'a label -> 'a list * string = fun prefix -> ([], prefix ^ text)
  let suffix = make "!"

  let () =
    let numbers, first = suffix "int" and words, second = suffix "string" in
    List.iter print_int numbers;
    List.iter print_string words;
    print_endline (first ^ second)
  let () = print_newline ()
end

(* A match may have a case for a tag that its subject's upper bound leaves out. *)
module Unused_tag_case = struct
  let steps (gait : [< `Walk | `Run ]) =
    match gait with
    | `Walk -> 1
    | `Run -> 3
    | `Fly -> 0

  let () = print_int (steps `Run)
  let () = print_newline ()
end

(* A line directive changes the file and line that the program reports. *)
module Line_directive = struct
  let greeting = "generated"
# 12 "template.txt"
  let place = (__FILE__, __LINE__)

  let () = Printf.printf "%s at %s:%d\n" greeting (fst place) (snd place)
  let () = print_newline ()
end
