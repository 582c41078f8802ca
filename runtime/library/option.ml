(** Values that may be absent. *)

let none = None
let some value = Some value
let value option ~default = match option with Some value -> value | None -> default
let get = function Some value -> value | None -> invalid_arg "option is None"
let bind option next = match option with Some value -> next value | None -> None
let join nested = bind nested (fun inner -> inner)
let map change option = bind option (fun value -> Some (change value))
let fold ~none ~some = function Some value -> some value | None -> none
let iter visit option = fold ~none:() ~some:visit option
let is_none = function None -> true | Some _ -> false
let is_some option = not (is_none option)

let equal same (first : 'a option) (second : 'a option) =
  match first, second with Some a, Some b -> same a b | None, None -> true | _ -> false

let compare order (first : 'a option) (second : 'a option) =
  match first, second with Some a, Some b -> order a b | _ -> compare (is_some first) (is_some second)

let to_result ~none = function Some value -> Ok value | None -> Error none
let to_list = function Some value -> [ value ] | None -> []
let to_seq = function Some value -> Seq.return value | None -> Seq.empty

(* Last, so that the types above are shown under their usual name. *)
type 'a t = 'a option = None | Some of 'a
