(* The code for the small-step machine does what the term does. *)

From Rules Require Import ToSmallStep.

Lemma access : forall Ω n w, dfind Ω n w -> nth_error (compile_env Ω) n = Some (compile_val w).
Proof. induction 1; auto. Qed.

(* Puts the code in the form `compile d ++ rest`, which the theorems speak of. *)
Ltac flatten := simpl; repeat (rewrite <- app_assoc; simpl).

Ltac one_step := constructor; eauto using access.

Theorem theorem_2 : theorem_2_statement.
Proof.
  intros Ω d w c s evaluation. revert c s.
  induction evaluation; intros c s; flatten.
  (* The code of a part is run by its induction hypothesis, and any other instruction by its own rule. *)
  all: repeat first
         [ apply plus_one; solve [one_step]
         | eapply plus_step; [solve [one_step] |]
         | match goal with IH : forall c s, plus _ _ _ |- _ => eapply plus_trans; [apply IH |] end ].
Qed.

Lemma lemma_2 : forall n m, forever step m <-> step_forever_counted n m.
Proof. exact step_forever_counted_equivalent. Qed.

Lemma lemma_3 : theorem_5_by_height_statement.
Proof.
  unfold theorem_5_by_height_statement. cofix again. intros Ω d c s divergence.
  destruct divergence; flatten.
  (* If the leftmost part diverges, its code comes first: the machine sleeps, and the height goes down by one. *)
  all: try solve [apply step_forever_counted_sleep, again; assumption].
  (* Otherwise the machine performs at least the steps of the leftmost part. *)
  all: eapply step_forever_counted_perform; [| eapply again; eassumption].
  all: simpl.
  all: repeat first
         [ eapply theorem_2; eassumption
         | apply plus_one; solve [one_step]
         | eapply plus_trans; [eapply theorem_2; eassumption | simpl] ].
Qed.

Definition theorem_5_by_height := lemma_3.

Theorem theorem_5 : theorem_5_statement.
Proof. intros Ω d c s divergence. eapply lemma_2, lemma_3, divergence. Qed.
