(** Opened, it gives the usual modules their labelled forms. *)

module Array = ArrayLabels
module Bytes = BytesLabels
module List = ListLabels
module String = StringLabels
