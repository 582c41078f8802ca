(* The compiler of msecd.rules is correct, for runs that end and for runs that do not. *)

From Rules Require Export DeBruijnProofs SmallStepProofs BigStepProofs WholeCompiler.
