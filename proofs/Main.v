(** The results. build.sh fails unless each of them is free of assumptions. *)

From AtCCS Require Import Completeness Kernel.

Theorem small_steps_agree_with_eval M s :
  (forall d, commits M s d <-> eval M s = Some d) /\ (retries M s <-> eval M s = None).
Proof. split; [apply commits_eval | apply retries_eval]. Qed.
Print Assumptions small_steps_agree_with_eval.

Theorem equivalence_is_a_congruence :
  Equivalence equivalent /\
  (forall alpha M N, equivalent M N -> equivalent (Prefix alpha M) (Prefix alpha N)) /\
  (forall M M' N N', equivalent M M' -> equivalent N N' -> equivalent (M orElse N) (M' orElse N')).
Proof. exact (conj (Build_Equivalence _ equivalent_refl equivalent_sym equivalent_trans) (conj equivalent_prefix equivalent_orElse)). Qed.
Print Assumptions equivalence_is_a_congruence.

Theorem preorder_is_absorption M N : above M N <-> equivalent (M orElse N) M.
Proof. apply above_orElse. Qed.
Print Assumptions preorder_is_absorption.

Theorem laws_are_sound M N : paper_law M N \/ extra_law M N \/ swap_law M N -> equivalent M N.
Proof. intros [|[|]]; auto using paper_law_sound, extra_law_sound, swap_law_sound. Qed.
Print Assumptions laws_are_sound.

(** What the kernel accepts. *)
Inductive accepted : term -> term -> Prop :=
| accept_refl t : accepted t t
| accept_sym t u : accepted t u -> accepted u t
| accept_trans t u v : accepted t u -> accepted u v -> accepted t v
| accept_prefix alpha t u : accepted t u -> accepted (TPrefix alpha t) (TPrefix alpha u)
| accept_orElse t t' u u' : accepted t t' -> accepted u u' -> accepted (TOrElse t u) (TOrElse t' u')
| accept_law_or_swap t u : (forall values, built_in (close values t) (close values u)) -> accepted t u
| accept_flatten t u : edits Some t u = true -> accepted t u
| accept_shadow t u : prunes [] [] t u = true -> accepted t u
| accept_refine dropped t u : edits (refined dropped 0) t u = true -> accepted t u
| accept_exchange moves t u : edits (fun L => fold_left exchanged moves (Some L)) t u = true -> accepted t u.

Theorem kernel_is_sound t u : accepted t u -> forall values, equivalent (close values t) (close values u).
Proof.
  intro H. apply valid_equivalent.
  induction H; eauto using rule_refl, rule_sym, rule_trans, rule_prefix, rule_orElse,
    rule_flatten, rule_shadow, rule_refine, rule_exchange.
  intro values. now apply by_law.
Qed.
Print Assumptions kernel_is_sound.

Theorem every_expression_has_a_paper_form M :
  let L := unshadowed (paths M) in normal L /\ equivalent M (printed L).
Proof. split; [apply unshadowed_normal | apply derives_sound, paper_form_derivable]. Qed.
Print Assumptions every_expression_has_a_paper_form.

Theorem joins_decide_equality L L' :
  equivalent (listed L) (listed L') <-> forall s, In s (test_states L L') -> equivalent_in s (listed L) (listed L').
Proof. split; [auto | apply joins_decide]. Qed.
Print Assumptions joins_decide_equality.

Theorem paper_laws_are_incomplete a :
  equivalent (Prefix (Wt a) End orElse End) (Prefix (Wt a) End) /\
  ~ derives paper_law (Prefix (Wt a) End orElse End) (Prefix (Wt a) End).
Proof. split; [apply extra_law_sound; constructor | apply paper_incomplete]. Qed.
Print Assumptions paper_laws_are_incomplete.

Theorem laws_are_complete M N : equivalent M N <-> derives built_in M N.
Proof. split; [apply complete | apply derives_sound]. Qed.
Print Assumptions laws_are_complete.
