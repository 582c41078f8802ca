(* The theorems put together, for a closed program and the functions that are extracted. *)

From Rules Require Import ToBigStep DeBruijnProofs SmallStepProofs BigStepProofs.

Section Program.
  Context (e : exp) (d : dexp) (c : bcode).
  Hypothesis translated : index_compiler [] e = Some d.
  Hypothesis generated : generate_compiler d = Some c.

  (* If the interpreter gives a number, then both machines leave that number, given enough fuel. *)
  Corollary compiled_result : forall fuel n, eval_interpreter fuel [] e = Some (Num n) ->
    eventually (fun fuel => step_run fuel (State (compile d) [] []) = Some (State [] [] [Val (MNum n)])) /\
    eventually (fun fuel => run_interpreter fuel [] [] c = Some ([], [VNum n])).
  Proof using translated generated.
    intros fuel n evaluation%eval_interpreter_sound.
    apply index_compiler_sound in translated. apply generate_compiler_sound in generated.
    destruct (theorem_1 _ _ _ _ _ evaluation index_env_Nil translated) as (w & values & nameless).
    inversion values; subst. split.
    - apply step_run_complete; [| inversion 1].
      rewrite <- (app_nil_r (compile d)). apply plus_star, (theorem_2 _ _ _ _ _ nameless).
    - destruct (theorem_3 _ _ _ _ _ nameless generated generate_env_Nil) as (u & numbers & runs).
      inversion numbers; subst. apply run_interpreter_complete, runs.
  Qed.

  (* If the program diverges, then neither machine ends, whatever its fuel. *)
  Corollary compiled_divergence : diverges [] e ->
    forall fuel, step_run fuel (State (compile d) [] []) = None /\ run_interpreter fuel [] [] c = None.
  Proof using translated generated.
    intros divergence fuel.
    apply index_compiler_sound in translated. apply generate_compiler_sound in generated.
    pose proof (theorem_4 _ _ _ _ divergence index_env_Nil translated) as nameless. split.
    - apply step_run_sound_for_divergence. rewrite <- (app_nil_r (compile d)). apply (theorem_5 _ _ _ _ nameless).
    - apply run_interpreter_sound_for_divergence, (theorem_6 _ _ _ _ nameless generated generate_env_Nil).
  Qed.
End Program.
