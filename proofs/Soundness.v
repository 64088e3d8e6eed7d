(** Equational reasoning; which laws are sound for which equality; and why the paper's are not enough. *)

From AtCCS Require Export Evaluator Laws Goals.

Fixpoint reads (r : bag) : log := match r with [] => [] | a :: rest => Rd a :: reads rest end.
Fixpoint writes (w : bag) : log := match w with [] => [] | a :: rest => Wt a :: writes rest end.

Inductive swap_law : expr -> expr -> Prop :=
| swap A B M N :
    disjoint A B ->
    swap_law
      (prefixes (reads (A ++ B)) End orElse prefixes (reads A) M orElse prefixes (reads B) N)
      (prefixes (reads (A ++ B)) End orElse prefixes (reads B) N orElse prefixes (reads A) M).

(** [absRw] changes logs. No other law of [extra_law] has an instance with its left side. *)
Definition permits (q : equality) (left : expr) : Prop :=
  q = Effects \/ forall a, left <> Prefix (Rd a) (Prefix (Wt a) End) orElse End.

Ltac permitted := solve [now left | right; discriminate].

Inductive built_in (q : equality) (M N : expr) : Prop :=
| from_paper : paper_law M N -> built_in q M N
| from_extra : extra_law M N -> permits q M -> built_in q M N
| from_swap : swap_law M N -> built_in q M N.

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

Lemma paper_law_sound q M N : paper_law M N -> equal q M N.
Proof.
  rewrite equal_agree. intros law s.
  destruct law; repeat match goal with alpha : action |- _ => destruct alpha end; try solve [by_cases].
  (* Two reads commute. *)
  simpl. match goal with |- context [take ?x (take ?y s)] =>
    rewrite (take_comm x y), !count_take;
    destruct (one_cases x y) as [[-> ?]|[]]; [|destruct (one_cases y x) as [[]|[]]; [congruence|]]
  end; by_cases; lia.
Qed.

Lemma extra_law_sound q M N : extra_law M N -> permits q M -> equal q M N.
Proof.
  rewrite equal_agree. intros law allowed s.
  destruct law; repeat match goal with alpha : action |- _ => destruct alpha end;
    try solve [clear allowed; by_cases].
  - (* What retries before a read still retries after it. *)
    simpl. destruct (eval _ s) eqn:fails; [apply agree_refl|].
    rewrite (retrying_is_monotone _ _ s); [by_cases | clear allowed; by_counts | assumption].
  - destruct allowed as [-> | other]; [by_cases | now destruct (other a)].
Qed.

Lemma absRw_changes_logs a : ~ equal Logs (Prefix (Rd a) (Prefix (Wt a) End) orElse End) End.
Proof.
  rewrite equal_agree. intro H. specialize (H [a]). simpl in H. rewrite one_same in H.
  destruct (H a) as [read _]. simpl in read. now rewrite one_same in read.
Qed.

Lemma swap_law_sound q M N : swap_law M N -> equal q M N.
Proof.
  rewrite equal_agree. intros [A B X Y apart] s. simpl. rewrite !eval_prefixes, !RD_reads.
  destruct (withinb (A ++ B) s) eqn:both; [apply agree_refl|].
  destruct (withinb A s) eqn:hasA, (withinb B s) eqn:hasB; try solve [by_cases].
  rewrite withinb_spec in hasA, hasB.
  enough (withinb (A ++ B) s = true) by congruence. apply withinb_spec. by_counts.
Qed.

Lemma derives_sound q M N : derives (built_in q) M N -> equal q M N.
Proof.
  induction 1 as [M N [] | | | | |];
    eauto using paper_law_sound, extra_law_sound, swap_law_sound,
      equal_refl, equal_sym, equal_trans, equal_prefix, equal_orElse.
Qed.

(** ** The paper's laws cannot tell a write from a read *)

Fixpoint only_reading (M : expr) : expr :=
  match M with
  | Prefix (Rd a | Wt a) M => Prefix (Rd a) (only_reading M)
  | M orElse N => only_reading M orElse only_reading N
  | _ => M
  end.

Lemma paper_ignores_kinds M N : derives paper_law M N -> equal Effects (only_reading M) (only_reading N).
Proof.
  induction 1 as [M N law | | | | [] |]; simpl;
    eauto using equal_refl, equal_sym, equal_trans, equal_prefix, equal_orElse.
  apply paper_law_sound.
  destruct law; repeat match goal with alpha : action |- _ => destruct alpha end; constructor.
Qed.

Lemma paper_incomplete a : ~ derives paper_law (Prefix (Wt a) End orElse End) (Prefix (Wt a) End).
Proof. intros H%paper_ignores_kinds. rewrite equal_agree in H. exact (H []). Qed.
