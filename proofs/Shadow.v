(** The rule [shadow i ...]: both sides are walked together, and where the right has [retry] for a
    part of the left, the next hint names an earlier branch that shadows that part. The invariant is
    that the branches so far of the right side shadow every branch that is remembered. *)

From AtCCS Require Export Branches.

Record progress := {
  hints : list N;
  (** Guards and endings, by position. *)
  earlier : table (tally * option positive);
  passed : N;
  allowance : N
}.

(** The next hint must shadow a part that ends in [x], under the reads [r]. *)
Definition drop (r : tally) (x : option positive) (s : progress) : outcome progress :=
  match hints s with
  | [] => Wrong
  | hint :: later =>
    match lookup (slot hint) (earlier s) with
    | None => Wrong
    | Some (g, y) =>
      do budget <- spend (size g) (allowance s);
      require (same_ending y None || same_ending y x) && inside g r;
      Done (Build_progress later (earlier s) (passed s) budget)
    end
  end.

(** Only branches that some hint cites are remembered, so that memory follows the text's size. *)
Definition keep (cited : table unit) (r : tally) (x : option positive) (s : progress) : outcome progress :=
  do budget <- spend (branch_cost + size r) (allowance s);
  let here := slot (passed s) in
  let known := if lookup here cited then store here (r, x) (earlier s) else earlier s in
  Done (Build_progress (hints s) known (N.pos here) budget).

Definition visit (s : progress) : outcome progress :=
  do budget <- spend 1 (allowance s); Done (Build_progress (hints s) (earlier s) (passed s) budget).

Definition reading_also (alpha : act) (r : tally) : tally := match alpha with Read a => add a r | Write _ => r end.

Fixpoint prune (cited : table unit) (t u : node) (r : tally) (s : progress) (next : progress -> outcome N)
    : outcome N :=
  do s <- visit s;
  match t, u with
  | NRetry, NRetry => next s
  | NPrefix _ alpha t, NRetry => prune cited t NRetry (reading_also alpha r) s next
  | NVar _ x, NRetry => do s <- drop r (Some x) s; next s
  | _, NRetry => do s <- drop r None s; next s
  | NEnd, NEnd => do s <- keep cited r None s; next s
  | NVar _ x, NVar _ y => require Pos.eqb x y; do s <- keep cited r (Some x) s; next s
  | NPrefix _ alpha t, NPrefix _ beta u => require same_act alpha beta; prune cited t u (reading_also alpha r) s next
  | NOrElse _ t1 t2, NOrElse _ u1 u2 => prune cited t1 u1 r s (fun s => prune cited t2 u2 r s next)
  | _, _ => Wrong
  end.

Definition check_shadow (given : list N) (t u : node) (budget : N) : outcome N :=
  prune (fold_left (fun cited hint => store (slot hint) tt cited) given Empty) t u no_names
    (Build_progress given Empty 0 budget) (fun s => match hints s with [] => Done (allowance s) | _ => Wrong end).

Section Soundness.
Context {q : equality} {R : reading}.

Definition remembers (P : expr) (s : progress) : Prop :=
  everywhere (fun '(g, x) => shadows P (prefixes (reads (bag_of g)) (denote_ending x))) (earlier s).

Definition reads_are (k : log) (r : tally) : Prop := forall a, count a (RD k) = count a (bag_of r).

Lemma reads_are_also k r alpha : reads_are k r -> reads_are (k ++ [spelled alpha]) (reading_also alpha r).
Proof. unfold reads_are. intro H. destruct alpha; by_counts. Qed.

Lemma remembers_more P P' s : shadows P' P -> remembers P s -> remembers P' s.
Proof. intros more H p [g x] found. exact (shadows_trans _ _ _ more (H _ _ found)). Qed.

(** What walking the parts [M] and [N], after the branches [P], establishes. *)
Definition advanced (P M N : expr) (s : progress) : Prop := remembers (P orElse N) s /\ P orElse M == P orElse N.

Lemma drop_sound P k r x M s s' : reads_are k r -> remembers P s -> shadows (denote_ending x) M ->
  drop r x s = Done s' -> advanced P (prefixes k M) (prefixes k Retry) s'.
Proof.
  unfold drop. intros path known tail H. destruct (hints s) as [|hint later]; [discriminate|].
  destruct (lookup _ _) as [[g y]|] eqn:found; [|discriminate]. destruct (spend _ _); try discriminate.
  destruct (_ && _) eqn:test; [injection H as <- | discriminate].
  split; [exact (remembers_more _ _ s (shadows_left _ _ _ (shadows_refl P)) known)|].
  rewrite prefixes_retry, retry_right. apply (shadows_trans _ _ _ (known _ _ found)).
  apply andb_true_iff in test as [ends less%inside_spec]. apply shadow_rule; [unfold reads_are in path; by_counts|].
  apply orb_true_iff in ends as [->%same_ending_eq | ->%same_ending_eq]; [apply end_shadows | assumption].
Qed.

Lemma keep_sound cited P k r x s s' : reads_are k r -> remembers P s -> keep cited r x s = Done s' ->
  advanced P (prefixes k (denote_ending x)) (prefixes k (denote_ending x)) s'.
Proof.
  unfold keep. intros path known H. follow H. injection H as <-. split; [|reflexivity].
  apply (remembers_more _ (P orElse prefixes k (denote_ending x))) in known; [|apply shadows_left, shadows_refl].
  unfold remembers. simpl. destruct (lookup _ cited); [apply everywhere_store|]; trivial.
  apply shadows_right, shadow_rule; [unfold reads_are in path; by_counts | apply shadows_refl].
Qed.

Lemma prune_sound cited rest t : forall u r s next P k, reads_are k r -> remembers P s ->
  prune cited t u r s next = Done rest ->
  exists s', next s' = Done rest /\ advanced P (prefixes k (denote t)) (prefixes k (denote u)) s'.
Proof.
  induction t as [| |i x|i alpha t IH|i t1 IH1 t2 IH2]; intros u r before next P k path known H; cbn [prune] in H;
    (destruct (visit before) as [s| |] eqn:visited; try discriminate);
    (assert (held : remembers P s) by (unfold visit in visited; follow visited; now injection visited as <-));
    clear before known visited; destruct u as [| |j y|j beta u|j u1 u2]; try discriminate; follow H; cbn [denote].
  - eauto using (keep_sound cited P k r None).
  - eauto 6 using (drop_sound P k r None), end_shadows.
  - exists s. repeat split; [assumption | | reflexivity]. eauto using remembers_more, shadows_left, shadows_refl.
  - eauto 6 using (drop_sound P k r (Some x)), shadows_refl.
  - replace y with x by now apply Pos.eqb_eq. eauto using (keep_sound cited P k r (Some x)).
  - destruct (IH _ _ _ _ _ _ (reads_are_also _ _ alpha path) held H) as (s' & done & known & equal).
    exists s'. cbn [denote] in *. rewrite prefixes_retry, prefixes_app in equal.
    repeat split; [assumption | | now rewrite prefixes_retry].
    revert known. apply remembers_more. rewrite !prefixes_retry. apply shadows_refl.
  - replace beta with alpha by now apply same_act_eq.
    destruct (IH _ _ _ _ _ _ (reads_are_also _ _ alpha path) held H) as (s' & done).
    rewrite !prefixes_app in done. eauto.
  - eauto 6 using (drop_sound P k r None), end_shadows.
  - destruct (IH1 _ _ _ _ _ _ path held H) as (s1 & H1 & known1 & equal1).
    destruct (IH2 _ _ _ _ _ _ path known1 H1) as (s2 & H2 & known2 & equal2). exists s2. repeat split; trivial.
    + revert known2. apply remembers_more. rewrite prefixes_dist, reassociate. apply shadows_refl.
    + now rewrite !prefixes_dist, <- !reassociate, equal1.
Qed.

Lemma check_shadow_sound given t u budget rest : check_shadow given t u budget = Done rest -> denote t == denote u.
Proof.
  intro H. apply (prune_sound _ _ _ _ _ _ _ Retry []) in H as (s & _ & _ & equal); [|easy ..].
  simpl in equal. now rewrite !retry_left in equal.
Qed.

End Soundness.
