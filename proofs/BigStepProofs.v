(* The code for the big-step machine does what the term does. *)

From Rules Require Import ToBigStep.

#[local] Hint Constructors run exec bfind generate_val generate_env : core.

Theorem lemma_1 : lemma_1_statement.
Proof.
  intros Δ s c1 Δ1 s1 c2 Δ2 s2 first. induction first; intro second; simpl; eauto.
Qed.

Lemma access : forall Ω n w, dfind Ω n w ->
  forall Δ, generate_env Ω Δ -> exists u, generate_val w u /\ bfind Δ n u.
Proof.
  induction 1 as [| ? ? ? ? _ IH]; intros Δ environments; inversion environments; subst.
  - eauto.
  - edestruct IH as (u' & ? & ?); eauto.
Qed.

Ltac open_values :=
  repeat match goal with
    | H : generate_val (_ _) _ |- _ => inversion H; subst; clear H
    end.

(* Runs code that is made of single instructions, and of parts whose runs are among the hypotheses. *)
Ltac run_code :=
  lazymatch goal with
  | |- run _ _ [] _ _ => apply run_Nil
  | |- run _ _ (_ :: _) _ _ => eapply run_Cons; [solve [econstructor; eauto] | run_code]
  | |- run _ _ (_ ++ _) _ _ => eapply lemma_1; run_code
  | H : forall s, run _ s ?c _ _ |- run _ _ ?c _ _ => apply H
  end.

Theorem theorem_3 : theorem_3_statement.
Proof.
  intros Ω d w c Δ evaluation. revert c Δ.
  induction evaluation; intros c Δ generation environments; inversion generation; subst; clear generation.
  (* Each premise, from left to right, gives a run of its code. *)
  all: repeat match goal with
         | IH : forall c Δ, generate ?d c -> generate_env ?Ω Δ -> _ |- _ =>
             edestruct IH as (? & ? & ?); [eassumption | solve [eauto] |]; clear IH; open_values
         end.
  all: try match goal with found : dfind _ _ _ |- _ => destruct (access _ _ _ found _ environments) as (? & ? & ?) end.
  all: eexists; split; [solve [eauto] | intro s; run_code].
Qed.

Lemma lemma_4 :
  (forall Δ s i, exec_diverges Δ s i <-> exec_diverges_counted Δ s i) /\
  (forall n Δ s c, run_diverges Δ s c <-> run_diverges_counted n Δ s c).
Proof. exact (conj exec_diverges_counted_equivalent run_diverges_counted_equivalent). Qed.

Lemma code_is_not_empty : forall d c, generate d c -> c <> [].
Proof.
  destruct 1; try discriminate; intros [_ rest]%app_eq_nil; try apply app_eq_nil in rest as [_ rest]; discriminate.
Qed.

Lemma lemma_5 : theorem_6_by_height_statement.
Proof.
  unfold theorem_6_by_height_statement. cofix again. intros Ω d c Δ divergence generation environments s.
  destruct divergence; inversion generation; subst; clear generation; simpl.
  (* If the leftmost part diverges, its code comes first: the machine sleeps, and the height goes down by one. *)
  all: try solve [eapply run_diverges_counted_sleep, again; eassumption].
  (* Otherwise the parts that end are run by Theorem 3, and the machine performs them. *)
  all: repeat match goal with
         | evaluation : deval _ ?d _, generation : generate ?d _ |- _ =>
             destruct (theorem_3 _ _ _ _ _ evaluation generation environments) as (? & ? & ?);
             clear evaluation; open_values
         end.
  all: repeat lazymatch goal with
         | ends : forall s, run _ s ?c _ _ |- run_diverges_counted _ _ _ (?c ++ _) =>
             eapply run_diverges_counted_perform; [eapply code_is_not_empty; eassumption | apply ends |]
         | |- run_diverges_counted _ _ _ (BLet :: ?rest) =>
             eapply (run_diverges_counted_perform _ _ _ _ _ _ [BLet] rest); [discriminate | run_code |]
         end.
  (* Next is the code that diverges, or an instruction that runs it. *)
  all: first [eapply run_diverges_counted_sleep | apply (run_diverges_counted_Head _ _ _ _ 0); econstructor].
  all: eapply again; [eassumption | eassumption | solve [eauto]].
  Unshelve. all: exact 0.
Qed.

Definition theorem_6_by_height := lemma_5.

Theorem theorem_6 : theorem_6_statement.
Proof. intros Ω d c Δ divergence generation environments s. eapply lemma_4, lemma_5; eassumption. Qed.
