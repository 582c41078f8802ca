(* `par`. A program that reaches this module is compiled for threads. Its operand may be a thunk. *)

external spark : Ending.value -> unit = "spark"

let offer value = spark value
