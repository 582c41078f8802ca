(* In a program that observes, a module's block may end in one more field, which tells the descriptors of its types and
   passes descriptors to its polymorphic values. See frontend/lowering/module_descriptors.py. *)

open Ending

type entries = Nothing | Entry of string * value * entries

let rec search key otherwise = function
  | Nothing -> otherwise
  | Entry (name, found, rest) -> if name = key then found else search key otherwise rest

let find block count key otherwise =
  if size block > count then search key otherwise (assume (field block count)) else otherwise
