(** Hashtbl, Map and Set, with labelled arguments. *)

module Hashtbl = struct
  include Hashtbl

  let add table ~key ~data = add table key data
  let replace table ~key ~data = replace table key data
  let iter ~f table = iter (fun key data -> f ~key ~data) table
  let filter_map_inplace ~f table = filter_map_inplace (fun key data -> f ~key ~data) table
  let fold ~f table ~init = fold (fun key data total -> f ~key ~data total) table init

  open struct
    module Labelled (Table : Hashtbl.S) = struct
      include Table

      let add table ~key ~data = add table key data
      let replace table ~key ~data = replace table key data
      let iter ~f table = iter (fun key data -> f ~key ~data) table
      let filter_map_inplace ~f table = filter_map_inplace (fun key data -> f ~key ~data) table
      let fold ~f table ~init = fold (fun key data total -> f ~key ~data total) table init
    end
  end

  module type S = sig
    include Hashtbl.S

    val add : 'a t -> key:key -> data:'a -> unit
    val replace : 'a t -> key:key -> data:'a -> unit
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val filter_map_inplace : f:(key:key -> data:'a -> 'a option) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
  end

  module type SeededS = sig
    include S

    val create : ?random:bool -> int -> 'a t
  end

  module Make (H : HashedType) : S with type key = H.t and type 'a t = 'a Hashtbl.Make(H).t =
    Labelled (Hashtbl.Make (H))

  module MakeSeeded (H : SeededHashedType) :
    SeededS with type key = H.t and type 'a t = 'a Hashtbl.MakeSeeded(H).t = struct
    module Plain = Hashtbl.MakeSeeded (H)

    include Labelled (struct
        include Plain

        let create size = create size
      end)

    let create = Plain.create
  end
end

module Map = struct
  module type OrderedType = Map.OrderedType

  module type S = sig
    include Map.S

    val add : key:key -> data:'a -> 'a t -> 'a t
    val update : key:key -> f:('a option -> 'a option) -> 'a t -> 'a t
    val merge : f:(key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
    val union : f:(key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
    val compare : cmp:('a -> 'a -> int) -> 'a t -> 'a t -> int
    val equal : cmp:('a -> 'a -> bool) -> 'a t -> 'a t -> bool
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
    val for_all : f:(key -> 'a -> bool) -> 'a t -> bool
    val exists : f:(key -> 'a -> bool) -> 'a t -> bool
    val filter : f:(key -> 'a -> bool) -> 'a t -> 'a t
    val filter_map : f:(key -> 'a -> 'b option) -> 'a t -> 'b t
    val partition : f:(key -> 'a -> bool) -> 'a t -> 'a t * 'a t
    val find_first : f:(key -> bool) -> 'a t -> key * 'a
    val find_first_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val find_last : f:(key -> bool) -> 'a t -> key * 'a
    val find_last_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val map : f:('a -> 'b) -> 'a t -> 'b t
    val mapi : f:(key -> 'a -> 'b) -> 'a t -> 'b t
    val _added_after_4_13 : unit
    val add_to_list : key:key -> data:'a -> 'a list t -> 'a list t
  end

  module Make (Ord : OrderedType) : S with type key = Ord.t and type 'a t = 'a Map.Make(Ord).t = struct
    include Map.Make (Ord)

    let add ~key ~data map = add key data map
    let update ~key ~f map = update key f map
    let merge ~f first second = merge f first second
    let union ~f first second = union f first second
    let compare ~cmp first second = compare cmp first second
    let equal ~cmp first second = equal cmp first second
    let iter ~f map = iter (fun key data -> f ~key ~data) map
    let fold ~f map ~init = fold (fun key data total -> f ~key ~data total) map init
    let for_all ~f map = for_all f map
    let exists ~f map = exists f map
    let filter ~f map = filter f map
    let filter_map ~f map = filter_map f map
    let partition ~f map = partition f map
    let find_first ~f map = find_first f map
    let find_first_opt ~f map = find_first_opt f map
    let find_last ~f map = find_last f map
    let find_last_opt ~f map = find_last_opt f map
    let mapi ~f map = mapi f map
    let map ~f table = map f table
    let _added_after_4_13 = ()
    let add_to_list ~key ~data map = add_to_list key data map
  end
end

module Set = struct
  module type OrderedType = Set.OrderedType

  module type S = sig
    include Set.S

    val iter : f:(elt -> unit) -> t -> unit
    val map : f:(elt -> elt) -> t -> t
    val fold : f:(elt -> 'a -> 'a) -> t -> init:'a -> 'a
    val for_all : f:(elt -> bool) -> t -> bool
    val exists : f:(elt -> bool) -> t -> bool
    val filter : f:(elt -> bool) -> t -> t
    val filter_map : f:(elt -> elt option) -> t -> t
    val partition : f:(elt -> bool) -> t -> t * t
    val find_first : f:(elt -> bool) -> t -> elt
    val find_first_opt : f:(elt -> bool) -> t -> elt option
    val find_last : f:(elt -> bool) -> t -> elt
    val find_last_opt : f:(elt -> bool) -> t -> elt option
  end

  module Make (Ord : OrderedType) : S with type elt = Ord.t and type t = Set.Make(Ord).t = struct
    include Set.Make (Ord)

    let iter ~f set = iter f set
    let map ~f set = map f set
    let fold ~f set ~init = fold f set init
    let for_all ~f set = for_all f set
    let exists ~f set = exists f set
    let filter ~f set = filter f set
    let filter_map ~f set = filter_map f set
    let partition ~f set = partition f set
    let find_first ~f set = find_first f set
    let find_first_opt ~f set = find_first_opt f set
    let find_last ~f set = find_last f set
    let find_last_opt ~f set = find_last_opt f set
  end
end
