(** Names by which C code would find a program's values. No C code can call back here, so a name only keeps its value
    from being collected. *)

let _registered : (string, Obj.t) Hashtbl.t = Hashtbl.create 8
let register name value = Hashtbl.replace _registered name (Obj.repr value)
let register_exception name (raised : exn) = register name raised
