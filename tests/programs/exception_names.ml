(* The path in the printed name of an exception, by where it is declared. *)
let show raised = print_endline (Printexc.to_string raised)
module Outer = struct exception Plain module In = struct exception Deep end end
module Make (_ : sig end) = struct exception Applied module S = struct exception X end end
module Made = Make (Outer)
module F (X : sig end) (Y : sig end) = struct exception Two end
module F2 = F (Outer) (Outer)
module Fresh () = struct exception Generated module S = struct exception G2 end end
module Once = Fresh ()
module G (X : sig end) () = struct exception G3 end
module G1 = G (Outer) ()
module H () (X : sig end) = struct exception H3 end
module H1 = H () (Outer)
include struct exception Included module IM = struct exception I2 end end
module Id (X : sig exception E end) = X
module A = Id (struct exception E end)
module C : sig exception E end = struct exception E end
module D = (struct exception E end : sig exception E end)
module Ap = (functor (X : sig end) -> struct exception E end) (Outer)
module _ = struct exception E let () = show E module Q = struct exception E let () = show E end end
module Inc = struct include struct exception E end include (struct exception E2 end : sig exception E2 end) end
type exn += Ext | Ext2 of int
module T = struct type exn += Ext end
module FS (X : sig end) : sig exception E end = struct exception E end
module FS1 = FS (Outer)
module FI (X : sig end) = struct include struct exception E end end
module FI1 = FI (Outer)
exception Alias = Outer.Plain
module Nest = struct module F (X : sig end) = struct module G (Y : sig end) = struct exception E end end end
module N1 = Nest.F (Outer) module N2 = N1.G (Outer)
let () =
  List.iter show
    [ Outer.Plain; Outer.In.Deep; Made.Applied; Made.S.X; F2.Two; Once.Generated; Once.S.G2; G1.G3; H1.H3;
      Included; IM.I2; A.E; C.E; D.E; Ap.E;
      Inc.E; Inc.E2; Ext; Ext2 1; T.Ext; FS1.E; FI1.E; Alias; N2.E ];
  let module Local = struct
    exception Inside of int
    module S = struct exception E end
    module F (X : sig end) = struct exception E end
  end in
  show (Local.Inside 1); show Local.S.E;
  let module L = Local.F (Outer) in show L.E;
  let module LF (X : sig end) = struct exception E end in
  let module L = LF (Outer) in show L.E;
  let exception Loc in show Loc;
  let open struct exception LO module Z = struct exception E end end in show LO; show Z.E
