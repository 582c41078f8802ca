(* What the other files share: look-up, fuel, sequences of steps, and the tactics that prove their lemmas. *)

From Coq Require Export String Bool Arith List Lia.
From Coq Require Classical_Prop.
Export ListNotations.


(** * Lists of pairs *)

Section Pairs.
  Context {A B : Type} (first_eq_dec : forall x y : A, {x = y} + {x <> y}).

  Fixpoint lookup (entries : list (A * B)) (key : A) : option B :=
    match entries with
    | [] => None
    | (key', value) :: rest => if first_eq_dec key key' then Some value else lookup rest key
    end.

  Context (second_eq_dec : forall x y : B, {x = y} + {x <> y}).

  Definition pair_eq_dec (x y : A * B) : {x = y} + {x <> y}.
  Proof. decide equality. Defined.
End Pairs.


(** * Fuel *)

(* P holds if there is enough fuel. *)
Definition eventually (P : nat -> Prop) : Prop := exists enough, forall fuel, enough <= fuel -> P fuel.

Lemma eventually_always (P : nat -> Prop) : (forall fuel, P fuel) -> eventually P.
Proof. exists 0. auto. Qed.

Lemma eventually_later (P : nat -> Prop) : eventually (fun fuel => P (S fuel)) -> eventually P.
Proof. intros [enough holds]. exists (S enough). intros [| fuel] more; [lia | apply holds; lia]. Qed.

Lemma eventually_using (P Q : nat -> Prop) : eventually (fun fuel => P fuel -> Q fuel) -> eventually P -> eventually Q.
Proof. intros [m implies] [n holds]. exists (m + n). intros fuel more. apply implies, holds; lia. Qed.


(** * Sequences of steps *)

Section Steps.
  Context {State : Type} (step : State -> State -> Prop).

  Inductive star : State -> State -> Prop :=
  | star_none : forall m, star m m
  | star_step : forall m1 m2 m3, step m1 m2 -> star m2 m3 -> star m1 m3.

  Inductive plus : State -> State -> Prop :=
  | plus_one : forall m1 m2, step m1 m2 -> plus m1 m2
  | plus_step : forall m1 m2 m3, step m1 m2 -> plus m2 m3 -> plus m1 m3.

  CoInductive forever : State -> Prop :=
  | forever_step : forall m1 m2, step m1 m2 -> forever m2 -> forever m1.

  Definition halted (m : State) : Prop := forall m', ~ step m m'.

  Lemma star_one : forall m1 m2, step m1 m2 -> star m1 m2.
  Proof. eauto using star. Qed.

  Lemma star_trans : forall m1 m2 m3, star m1 m2 -> star m2 m3 -> star m1 m3.
  Proof. induction 1; eauto using star. Qed.

  Lemma plus_trans : forall m1 m2 m3, plus m1 m2 -> plus m2 m3 -> plus m1 m3.
  Proof. induction 1; eauto using plus. Qed.

  Lemma plus_star : forall m1 m2, plus m1 m2 -> star m1 m2.
  Proof. induction 1; eauto using star. Qed.

  (* The interpreter of a transition: it takes steps until there is none, and gives the last state. *)
  Context (next : State -> option State).

  Fixpoint iterate (fuel : nat) (m : State) : option State :=
    match fuel with
    | 0 => None
    | S fuel => match next m with Some m' => iterate fuel m' | None => Some m end
    end.

  Hypothesis sound : forall m m', next m = Some m' -> step m m'.
  Hypothesis complete : forall m m', step m m' -> next m = Some m'.

  Lemma iterate_sound : forall fuel m m', iterate fuel m = Some m' -> star m m' /\ halted m'.
  Proof using sound complete.
    induction fuel as [| fuel IH]; simpl; intros m m' result; [discriminate |].
    destruct (next m) eqn:first.
    - apply IH in result as [rest stops]. eauto using star.
    - injection result as <-. split; [constructor |]. intros after taken%complete. congruence.
  Qed.

  Lemma iterate_complete : forall m m', star m m' -> halted m' -> eventually (fun fuel => iterate fuel m = Some m').
  Proof using sound complete.
    induction 1 as [m | m1 m2 m3 first rest IH]; intro stops; apply eventually_later; simpl.
    - apply eventually_always. intro fuel. destruct (next m) eqn:taken; [| reflexivity].
      apply sound in taken. destruct (stops _ taken).
    - rewrite (complete _ _ first). exact (IH stops).
  Qed.

  Lemma iterate_sound_for_divergence : forall fuel m, forever m -> iterate fuel m = None.
  Proof using sound complete.
    induction fuel as [| fuel IH]; intros m endless; simpl; [reflexivity |].
    destruct endless as [m1 m2 first rest]. rewrite (complete _ _ first). auto.
  Qed.

  Lemma iterate_complete_for_divergence : forall m, (forall fuel, iterate fuel m = None) -> forever m.
  Proof using sound complete.
    cofix again. intros m never. destruct (next m) as [m' |] eqn:first.
    - apply (forever_step m m'); [auto |]. apply again. intro fuel.
      specialize (never (S fuel)). simpl in never. rewrite first in never. exact never.
    - specialize (never 1). simpl in never. rewrite first in never. discriminate.
  Qed.
End Steps.


(** * Tactics *)

(* Lemmas are passed to a tactic as a tuple. This tries `use` on each of them. *)
Ltac one_of lemmas use :=
  lazymatch lemmas with
  | (?others, ?last) => first [use last | one_of others use]
  | tt => fail
  | ?only => use only
  end.

Ltac constructed term := lazymatch term with ?head _ => constructed head | _ => is_constructor term end.

(* Makes one hypothesis simpler. *)
Ltac tidy :=
  match goal with
  | H : False |- _ => destruct H
  | H : _ /\ _ |- _ => destruct H
  | H : ?a = ?a |- _ => clear H
  | H : ?a <> ?b |- _ => destruct (H eq_refl)
  | H : ?a = ?b |- _ => first [subst b | subst a]
  | H : ?a = ?b |- _ => constructed a; constructed b; first [discriminate H | injection H; clear H; intros]
  | H : ?a = ?b |- _ => constructed a; assert_fails (constructed b); assert_fails (is_var b); symmetry in H
  | H1 : ?a = _, H2 : ?a = _ |- _ => assert_fails (is_var a); apply (eq_trans (eq_sym H1)) in H2
  end.

Ltac trivially := solve [repeat split; congruence | exfalso; lia].

Ltac is_judgement H :=
  lazymatch type of H with
  | _ = _ => fail
  | ~ _ => fail
  | _ <= _ => fail
  | _ < _ => fail
  | forall _, _ => fail
  | ?P => lazymatch type of P with Prop => idtac end
  end.

Ltac is_news H := let P := type of H in assert_fails (assert P by (clear H; repeat split; congruence)).

(* Compares two premises, by an induction hypothesis or by a lemma of determinism or exclusion. *)
Ltac compare_premises lemmas :=
  match goal with
  | IH : forall _, _, H : _ |- _ => is_judgement H; simple apply IH in H; is_news H
  | H1 : _, H2 : _ |- _ =>
      is_judgement H1; is_judgement H2;
      one_of lemmas ltac:(fun lemma => simple eapply lemma in H2; [| exact H1]; is_news H2)
  end.

(* Two rules apply to one input: their results are equal, or they contradict each other.
   It may go through the rules for a premise, and so on to the given depth. *)
Ltac conclude lemmas depth :=
  repeat first [tidy | compare_premises lemmas];
  first
    [ trivially
    | lazymatch depth with
      | S ?less => match goal with H : _ |- _ => is_judgement H; solve [inversion H; conclude lemmas less] end
      end ].

(* For a case of an induction on one derivation, when the goal begins with the other. *)
Ltac by_cases_on_the_other lemmas depth :=
  intros;
  lazymatch goal with
  | |- True => exact I
  | other : _ |- _ => inversion other; clear other; conclude lemmas depth
  end.

Ltac by_premise :=
  (multimatch goal with H : _ |- _ => exact H end)
  + reflexivity
  + lazymatch goal with |- ?P => assert_fails (has_evar P); first [lia | congruence] end.

Ltac by_a_rule := solve [econstructor; by_premise].

Ltac by_a_rule_for_equal_terms :=
  match goal with H : _ = _ |- _ => solve [discriminate H | rewrite <- H; by_a_rule | rewrite H; by_a_rule] end.

(* Unfolds an interpreter once. Its recursive calls are to be folded again. *)
Ltac open interpreter := cbv beta fix delta [interpreter].

Ltac cases_on term :=
  tryif is_var term then destruct term
  else lazymatch type of term with
       | sumbool _ _ => destruct term
       | _ => destruct term eqn:? in |- * at 1
       end.

Lemma some_equal {A} (x y : A) : Some x = Some y -> x = y.
Proof. congruence. Qed.

(* Follows each path through an interpreter, and finds the rule that it ends in. *)
Ltac by_every_path sound :=
  repeat (lazy beta iota zeta; lazymatch goal with |- match ?term with _ => _ end = _ -> _ => cases_on term end);
  lazy beta iota zeta;
  lazymatch goal with
  | |- None = _ -> _ => discriminate
  | |- _ => let result := fresh in intro result; apply some_equal in result
  end;
  repeat match goal with
    | H : (_, _) = (_, _) |- _ => apply pair_equal_spec in H as [? ?]
    | IH : forall _, _, H : _ = Some _ |- _ => simple apply IH in H
    | H : _ = Some _ |- _ => one_of sound ltac:(fun lemma => simple apply lemma in H)
    end;
  subst;
  first [by_a_rule | repeat tidy; first [by_a_rule | exfalso; trivially | by_a_rule_for_equal_terms]].

Ltac use_completeness complete :=
  repeat match goal with H : _ |- _ => is_judgement H; one_of complete ltac:(fun lemma => simple apply lemma in H) end.

(* Takes enough fuel for all the premises of a rule, and one more for the rule. *)
Ltac with_enough_fuel :=
  apply eventually_later;
  repeat match goal with H : eventually _ |- _ => revert H; apply eventually_using end;
  apply eventually_always; lazy beta; intros.

(* Follows the path that an interpreter takes when the premises of a rule hold. It does not end in None. *)
Ltac by_the_premises :=
  repeat tidy;
  repeat (lazy beta iota zeta; lazymatch goal with |- match ?term with _ => _ end <> _ => cases_on term end; repeat tidy);
  lazy beta iota zeta;
  first [discriminate | exfalso; trivially].

(* Either there is a derivation or there is none. This is the one use of the excluded middle. *)
Ltac by_excluded_middle fuel complete :=
  lazymatch goal with
  | |- ~ ?derivable \/ _ =>
      let derivation := fresh in
      let enough := fresh in
      destruct (Classical_Prop.classic derivable) as [derivation | ?]; [right | left; assumption];
      repeat lazymatch type of derivation with ex _ => destruct derivation as [? derivation] end;
      apply complete in derivation as [enough derivation];
      exists (S (fuel + enough)); split; [lia |];
      repeat lazymatch goal with |- ex _ => eexists end;
      apply derivation; lia
  end.
