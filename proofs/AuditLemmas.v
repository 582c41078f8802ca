(* What the results assume that the rules file does not name. Audit.v, which is generated, has the others. *)

From Rules Require Import Proofs.

Goal True. idtac "Lemma or theorem lemma_2". Abort.
Print Assumptions lemma_2.

Goal True. idtac "Lemma or theorem lemma_3". Abort.
Print Assumptions lemma_3.

Goal True. idtac "Lemma or theorem lemma_4". Abort.
Print Assumptions lemma_4.

Goal True. idtac "Lemma or theorem lemma_5". Abort.
Print Assumptions lemma_5.

Goal True. idtac "Lemma or theorem compiled_result". Abort.
Print Assumptions compiled_result.

Goal True. idtac "Lemma or theorem compiled_divergence". Abort.
Print Assumptions compiled_divergence.
