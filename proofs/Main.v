(** The results. build.sh fails unless each of them is free of assumptions. *)

From AtCCS Require Import Kernel Checker Identifiers Unambiguous.

Theorem small_steps_agree_with_eval M s :
  (forall d, commits M s d <-> eval M s = Some d) /\ (retries M s <-> eval M s = None).
Proof. split; [apply commits_eval | apply retries_eval]. Qed.
Print Assumptions small_steps_agree_with_eval.

(** A theorem about [equal q] is about both [equivalent] and [log_equivalent]. *)
Theorem equalities_are_congruences q :
  Equivalence (equal q) /\
  (forall alpha M N, equal q M N -> equal q (Prefix alpha M) (Prefix alpha N)) /\
  (forall M M' N N', equal q M M' -> equal q N N' -> equal q (M orElse N) (M' orElse N')).
Proof.
  split; [|exact (conj (equal_prefix q) (equal_orElse q))].
  exact (Build_Equivalence _ (equal_refl q) (equal_sym q) (equal_trans q)).
Qed.
Print Assumptions equalities_are_congruences.

Theorem equal_logs_have_equal_effects M N : log_equivalent M N -> equivalent M N.
Proof. exact (equal_effects Logs M N). Qed.
Print Assumptions equal_logs_have_equal_effects.

Theorem preorder_is_absorption M N : above M N <-> equivalent (M orElse N) M.
Proof. apply above_orElse. Qed.
Print Assumptions preorder_is_absorption.

Theorem laws_are_sound M N : paper_law M N \/ extra_law M N \/ swap_law M N -> equivalent M N.
Proof.
  intros [|[|]]; apply (derives_sound Effects), by_law; [now apply from_paper | | now apply from_swap].
  apply from_extra; [assumption | permitted].
Qed.
Print Assumptions laws_are_sound.

Theorem laws_but_absRw_keep_logs M N :
  paper_law M N \/ extra_law M N \/ swap_law M N ->
  (log_equivalent M N <-> ~ exists a, M = Prefix (Rd a) (Prefix (Wt a) End) orElse End /\ N = End).
Proof.
  intro law. split; [intros same (a & -> & ->); exact (absRw_changes_logs a same)|].
  intro other. apply (derives_sound Logs), by_law.
  destruct law as [|[law|]]; [now apply from_paper | apply from_extra; trivial | now apply from_swap].
  destruct law; try permitted. destruct other. eauto.
Qed.
Print Assumptions laws_but_absRw_keep_logs.

(** The rules that an exported certificate applies. *)
Inductive accepted (q : equality) : term -> term -> Prop :=
| accept_refl t : accepted q t t
| accept_sym t u : accepted q t u -> accepted q u t
| accept_trans t u v : accepted q t u -> accepted q u v -> accepted q t v
| accept_prefix alpha t u : accepted q t u -> accepted q (TPrefix alpha t) (TPrefix alpha u)
| accept_orElse t t' u u' : accepted q t t' -> accepted q u u' -> accepted q (TOrElse t u) (TOrElse t' u')
| accept_law_or_swap t u : (forall values, built_in q (close values t) (close values u)) -> accepted q t u
| accept_flatten t u : edits Some t u = true -> accepted q t u
| accept_shadow t u : prunes [] [] t u = true -> accepted q t u
| accept_refine dropped t u : q = Effects -> edits (refined dropped 0) t u = true -> accepted q t u
| accept_exchange moves t u : edits (fun L => fold_left (@exchanged q) moves (Some L)) t u = true -> accepted q t u.

Theorem kernel_is_sound q t u : accepted q t u -> forall values, equal q (close values t) (close values u).
Proof.
  intro H. enough (proved : valid_for q t u) by (intro; apply derives_sound, proved).
  induction H; eauto using rule_refl, rule_sym, rule_trans, rule_prefix, rule_orElse,
    rule_flatten, rule_shadow, refined_valid, rule_exchange.
  intro values. now apply by_law.
Qed.
Print Assumptions kernel_is_sound.

Theorem every_expression_has_a_paper_form q M :
  let L := unshadowed (paths M) in normal L /\ equal q M (printed L).
Proof. split; [apply unshadowed_normal | apply derives_sound, paper_form_derivable]. Qed.
Print Assumptions every_expression_has_a_paper_form.

Theorem joins_decide_equality q L L' :
  equal q (listed L) (listed L') <-> forall s, In s (test_states L L') -> equal_in q s (listed L) (listed L').
Proof. split; [auto | apply joins_decide]. Qed.
Print Assumptions joins_decide_equality.

Theorem paper_laws_are_incomplete a :
  equivalent (Prefix (Wt a) End orElse End) (Prefix (Wt a) End) /\
  ~ derives paper_law (Prefix (Wt a) End orElse End) (Prefix (Wt a) End).
Proof. split; [apply (extra_law_sound Effects); [constructor | permitted] | apply paper_incomplete]. Qed.
Print Assumptions paper_laws_are_incomplete.

Theorem laws_are_complete q M N : equal q M N <-> derives (built_in q) M N.
Proof. split; [apply complete | apply derives_sound]. Qed.
Print Assumptions laws_are_complete.

Theorem essential_lists_are_shortest q L :
  normal L -> (forall k, In k L -> essential q L k) ->
  forall L', equal q (printed L) (printed L') -> length L <= length L' /\ actions L <= actions L'.
Proof. apply essential_shortest. Qed.
Print Assumptions essential_lists_are_shortest.

Theorem accepted_goals_are_true bytes g short :
  check bytes = Valid g short ->
  forall values, equal (goal_equality g) (instance values (left_side g)) (instance values (right_side g)).
Proof. intros H values. apply (check_sound _ _ _ H). Qed.
Print Assumptions accepted_goals_are_true.

Theorem printed_goals_are_the_goals Out (emit : Out -> string -> Out) g out :
  write_goal emit g out = fold_left emit (equation_text (goal_equality g) (left_side g) (right_side g)) out.
Proof. apply write_goal_text. Qed.
Print Assumptions printed_goals_are_the_goals.

Theorem accepted_names_are_identifiers bytes g short :
  check bytes = Valid g short -> well_named (left_side g) /\ well_named (right_side g).
Proof. apply check_well_named. Qed.
Print Assumptions accepted_names_are_identifiers.

Theorem printed_goals_are_unambiguous q F G q' F' G' :
  well_named F -> well_named G -> well_named F' -> well_named G' ->
  String.concat "" (equation_text q F G) = String.concat "" (equation_text q' F' G') -> q = q' /\ F = F' /\ G = G'.
Proof. apply equation_text_injective. Qed.
Print Assumptions printed_goals_are_unambiguous.

Theorem goals_called_shortest_are_shortest bytes g :
  check bytes = Valid g true ->
  forall values, exists L, instance values (right_side g) = printed L /\
  forall L', equal (goal_equality g) (printed L) (printed L') -> length L <= length L' /\ actions L <= actions L'.
Proof. intros H values. now apply (check_sound _ _ _ H). Qed.
Print Assumptions goals_called_shortest_are_shortest.
