(** The rule [swap n]: [A.B.end orElse A.M orElse B.N = A.B.end orElse B.N orElse A.M], where A is
    n reads and B is reads of other names. The first branch is walked beside the second for A, and
    then beside the third for B. *)

From AtCCS Require Export Budget Tally.

(** Whether [t] is B.end and [u] starts with B, for reads B that are not in [A]. *)
Fixpoint shares_B (A : tally) (t u : node) : bool :=
  match t, u with
  | NEnd, _ => true
  | NPrefix _ (Read a) t, NPrefix _ (Read b) u => Pos.eqb a b && N.eqb (copies a A) 0 && shares_B A t u
  | _, _ => false
  end.

(** [A] holds the reads so far, and [n] more are to come. *)
Fixpoint shares_A (n : N) (A : tally) (both with_A with_B : node) : bool :=
  if N.eqb n 0 then shares_B A both with_B else
  match both, with_A with
  | NPrefix _ (Read a) t, NPrefix _ (Read b) u => Pos.eqb a b && shares_A (N.pred n) (add a A) t u with_B
  | _, _ => false
  end.

Fixpoint leading_reads (t : node) (n : N) : N :=
  match t with NPrefix _ (Read _) body => leading_reads body (N.succ n) | _ => n end.

Definition check_swap (n : N) (t u : node) (budget : N) : outcome N :=
  match t, u with
  | NOrElse _ both (NOrElse _ with_A with_B), NOrElse _ both' (NOrElse _ with_B' with_A') =>
    require same both both' && same with_A with_A' && same with_B with_B';
    require shares_A n no_names both with_A with_B;
    spend (leading_reads both (leading_reads with_A (leading_reads with_B 0))) budget
  | _, _ => Wrong
  end.

Section Soundness.
Context {q : equality} {R : reading} (P : node -> Prop) (pooled : pool P).

Lemma shares_B_sound A t : forall u, shares_B A t u = true ->
  exists B Y, denote t = prefixes (reads B) End /\ denote u = prefixes (reads B) Y /\ disjoint (bag_of A) B.
Proof.
  induction t as [| | |i [a|a] t IH|]; simpl; intros u H; try discriminate.
  - exists [], (denote u). repeat split. now right.
  - follow H. apply andb_true_iff in H as [[<-%Pos.eqb_eq absent%N.eqb_eq]%andb_true_iff (B & Y & E & F & apart)%IH].
    exists (spell a :: B), Y. simpl. rewrite E, F. repeat split. intro x. specialize (apart x). simpl.
    destruct (one_cases x (spell a)) as [[-> _]|[_ ->]]; [rewrite count_spelled|]; lia.
Qed.

Lemma shares_A_sound with_B both : forall n seen with_A, shares_A n seen both with_A with_B = true ->
  exists A B X Y, denote both = prefixes (reads (A ++ B)) End /\ denote with_A = prefixes (reads A) X /\
    denote with_B = prefixes (reads B) Y /\ disjoint (bag_of seen ++ A) B.
Proof.
  induction both as [| | |i alpha t IH|]; intros n seen with_A H; cbn [shares_A] in H; destruct (N.eqb n 0);
    try discriminate;
    try (apply shares_B_sound in H as (B & Y & H); exists [], B, (denote with_A), Y; rewrite app_nil_r; tauto).
  follow H. apply andb_true_iff in H as [<-%Pos.eqb_eq (A & B & X & Y & E & F & G & apart)%IH].
  exists (spell a :: A), B, X, Y. simpl. rewrite E, F. repeat split; trivial. clear IH. by_counts.
Qed.

Lemma check_swap_sound n t u budget rest : P t -> P u -> check_swap n t u budget = Done rest -> denote t == denote u.
Proof.
  unfold check_swap. intros known_t known_u H. follow H. conjuncts.
  apply (has_parts P pooled) in known_t as [? [? ?]%(has_parts P pooled)], known_u as [? [? ?]%(has_parts P pooled)].
  repeat match goal with E : same _ _ = true |- _ => apply (same_eq P pooled) in E; [subst | assumption ..] end.
  match goal with E : shares_A _ _ _ _ _ = true |- _ => apply shares_A_sound in E as (A & B & X & Y & sides) end.
  simpl. destruct sides as (-> & -> & -> & apart). now apply by_law, from_swap, swap.
Qed.

End Soundness.
