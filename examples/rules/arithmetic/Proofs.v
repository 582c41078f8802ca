From Rules Require Export Compiler.

Theorem correct : correct_statement.
Proof.
  intros e n c s evaluation. revert c s.
  induction evaluation; intros c s; simpl; repeat rewrite <- app_assoc.
  - apply star_one, step_LDI.
  - eapply star_trans; [apply IHevaluation1 |].
    eapply star_trans; [apply IHevaluation2 |].
    apply star_one, step_ADD.
  - eapply star_trans; [apply IHevaluation1 |].
    eapply star_trans; [apply IHevaluation2 |].
    apply star_one, step_MUL.
Qed.
