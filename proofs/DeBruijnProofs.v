(* Replacing names by de Bruijn indices keeps a program's meaning. *)

From Rules Require Import ToDeBruijn.

(* A name and its position find corresponding values. *)
Lemma find_by_position : forall Γ x v, find Γ x v ->
  forall Ω n, index_env Γ Ω -> position (names Γ) x n -> exists w, index_val v w /\ dfind Ω n w.
Proof.
  induction 1 as [| y x v' v Γ different _ IH]; intros Ω n environments place;
    inversion environments; subst; inversion place; subst; try congruence.
  - eauto using dfind.
  - edestruct IH as (w' & ? & ?); eauto using dfind.
Qed.

(* A value is translated form by form, so its translation can be taken apart. *)
Ltac open_values :=
  repeat match goal with
    | H : index_val (_ _) _ |- _ => inversion H; subst; clear H
    end.

#[local] Hint Constructors deval index_val index_env : core.

Theorem theorem_1 : theorem_1_statement.
Proof.
  intros Γ e v Ω d evaluation. revert Ω d.
  induction evaluation; intros Ω d environments translation; inversion translation; subst; clear translation.
  (* Each premise, from left to right, gives the same premise without names. *)
  all: repeat match goal with
         | IH : forall Ω d, index_env ?Γ Ω -> index _ ?e d -> _ |- _ =>
             edestruct IH as (? & ? & ?); [solve [eauto] | eassumption |]; clear IH; open_values
         end.
  all: try solve [eauto].
  (* What is left is a variable. *)
  edestruct find_by_position as (w & ? & ?); eauto.
Qed.

Theorem theorem_4 : theorem_4_statement.
Proof.
  unfold theorem_4_statement. cofix again. intros Γ e Ω d divergence environments translation.
  destruct divergence; inversion translation; subst; clear translation.
  (* The premises that end are translated by Theorem 1. *)
  all: repeat match goal with
         | evaluation : eval _ ?e _, translation : index _ ?e _ |- _ =>
             destruct (theorem_1 _ _ _ _ _ evaluation environments translation) as (? & ? & ?);
             clear evaluation; open_values
         end.
  (* The same rule applies, and its premise that diverges is the coinduction hypothesis. *)
  all: solve [econstructor; first [eassumption | eapply again; [eassumption | solve [eauto] | eassumption]]].
Qed.
