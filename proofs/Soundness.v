(** Equational reasoning; the soundness of the laws; and why the paper's are not enough. *)

From AtCCS Require Export Evaluator Laws.

Definition prefixes (k : log) (M : expr) : expr := fold_right Prefix M k.
Fixpoint reads (r : bag) : log := match r with [] => [] | a :: rest => Rd a :: reads rest end.
Fixpoint writes (w : bag) : log := match w with [] => [] | a :: rest => Wt a :: writes rest end.

Inductive swap_law : expr -> expr -> Prop :=
| swap A B M N :
    disjoint A B ->
    swap_law
      (prefixes (reads (A ++ B)) End orElse prefixes (reads A) M orElse prefixes (reads B) N)
      (prefixes (reads (A ++ B)) End orElse prefixes (reads B) N orElse prefixes (reads A) M).

Inductive built_in (M N : expr) : Prop :=
| from_paper : paper_law M N -> built_in M N
| from_extra : extra_law M N -> built_in M N
| from_swap : swap_law M N -> built_in M N.

(** The least congruence that contains [law]. *)
Inductive derives (law : expr -> expr -> Prop) : expr -> expr -> Prop :=
| by_law M N : law M N -> derives law M N
| by_refl M : derives law M M
| by_sym M N : derives law M N -> derives law N M
| by_trans L M N : derives law L M -> derives law M N -> derives law L N
| by_prefix alpha M N : derives law M N -> derives law (Prefix alpha M) (Prefix alpha N)
| by_orElse M M' N N' : derives law M M' -> derives law N N' -> derives law (M orElse N) (M' orElse N').

Lemma RD_reads r : RD (reads r) = r. Proof. induction r; simpl; congruence. Qed.
Lemma WT_reads r : WT (reads r) = []. Proof. induction r; simpl; congruence. Qed.
Lemma RD_writes w : RD (writes w) = []. Proof. induction w; simpl; congruence. Qed.
Lemma WT_writes w : WT (writes w) = w. Proof. induction w; simpl; congruence. Qed.
#[global] Hint Rewrite RD_reads WT_reads RD_writes WT_writes : counts.

Lemma eval_prefixes k M : forall s,
  eval (prefixes k M) s = if withinb (RD k) s then option_map (app k) (eval M (minus s (RD k))) else None.
Proof.
  induction k as [|[a|a] k IH]; intro s; simpl.
  - now destruct (eval M s).
  - destruct (0 <? _); simpl; trivial. rewrite IH. destruct (withinb _ _); trivial. now destruct (eval M _).
  - rewrite IH. destruct (withinb _ _); trivial. now destruct (eval M _).
Qed.

(** Splits on every test and every evaluation in the goal. *)
Ltac by_cases :=
  repeat (simpl; match goal with
  | |- context [if ?x <? ?y then _ else _] => destruct (Nat.ltb_spec x y)
  | |- context [eval ?M ?s] => destruct (eval M s) eqn:?
  end); simpl; trivial; try solve [effects].

Lemma paper_law_sound M N : paper_law M N -> equivalent M N.
Proof.
  rewrite equivalent_agree. intros law s.
  destruct law; repeat match goal with alpha : action |- _ => destruct alpha end; try solve [by_cases].
  (* Two reads commute. *)
  simpl. match goal with |- context [take ?x (take ?y s)] =>
    rewrite (take_comm x y), !count_take;
    destruct (one_cases x y) as [[-> ?]|[]]; [|destruct (one_cases y x) as [[]|[]]; [congruence|]]
  end; by_cases; lia.
Qed.

Lemma extra_law_sound M N : extra_law M N -> equivalent M N.
Proof.
  rewrite equivalent_agree. intros law s.
  destruct law; repeat match goal with alpha : action |- _ => destruct alpha end; try solve [by_cases].
  (* What retries before a read still retries after it. *)
  simpl. destruct (eval _ s) eqn:fails; [apply agree_refl|].
  rewrite (retrying_is_monotone _ _ s); [by_cases | by_counts | assumption].
Qed.

Lemma swap_law_sound M N : swap_law M N -> equivalent M N.
Proof.
  rewrite equivalent_agree. intros [A B X Y apart] s. simpl. rewrite !eval_prefixes, !RD_reads.
  destruct (withinb (A ++ B) s) eqn:both; [apply agree_refl|].
  destruct (withinb A s) eqn:hasA, (withinb B s) eqn:hasB; try solve [by_cases].
  rewrite withinb_spec in hasA, hasB.
  enough (withinb (A ++ B) s = true) by congruence. apply withinb_spec. by_counts.
Qed.

Lemma derives_sound M N : derives built_in M N -> equivalent M N.
Proof.
  induction 1 as [M N [] | | | | |];
    eauto using paper_law_sound, extra_law_sound, swap_law_sound,
      equivalent_refl, equivalent_sym, equivalent_trans, equivalent_prefix, equivalent_orElse.
Qed.

(** ** The paper's laws cannot tell a write from a read *)

Fixpoint only_reading (M : expr) : expr :=
  match M with
  | Prefix (Rd a | Wt a) M => Prefix (Rd a) (only_reading M)
  | M orElse N => only_reading M orElse only_reading N
  | _ => M
  end.

Lemma paper_ignores_kinds M N : derives paper_law M N -> equivalent (only_reading M) (only_reading N).
Proof.
  induction 1 as [M N law | | | | [] |]; simpl;
    eauto using equivalent_refl, equivalent_sym, equivalent_trans, equivalent_prefix, equivalent_orElse.
  apply paper_law_sound.
  destruct law; repeat match goal with alpha : action |- _ => destruct alpha end; constructor.
Qed.

Lemma paper_incomplete a : ~ derives paper_law (Prefix (Wt a) End orElse End) (Prefix (Wt a) End).
Proof. intros H%paper_ignores_kinds. rewrite equivalent_agree in H. exact (H []). Qed.
