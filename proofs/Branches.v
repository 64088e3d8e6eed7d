(** The branches of a term, the tests that the list rules make on them, and the rule [flatten].
    A term is derivably equal to the list of its branches, so a list rule is sound if it turns the
    left side's list into an equal one, and the right side has that list. *)

From AtCCS Require Export Budget Tally.

(** A path from the root to [end], or to the variable in [ending]. *)
Record route := { guard : tally; written : tally; ending : option positive }.

Definition same_ending (x y : option positive) : bool :=
  match x, y with None, None => true | Some x, Some y => Pos.eqb x y | _, _ => false end.

Definition commits_at_end (b : route) : bool := same_ending (ending b) None.
Definition route_size (b : route) : N := size (guard b) + size (written b).

Definition same_route (b c : route) : bool :=
  same_ending (ending b) (ending c) && inside (guard b) (guard c) && inside (guard c) (guard b) &&
  inside (written b) (written c) && inside (written c) (written b).

Definition one_effect (b c : route) : bool :=
  commits_at_end b && commits_at_end c &&
  inside_sum (written b) (guard c) (written c) (guard b) && inside_sum (written c) (guard b) (written b) (guard c).

(** Folds [visit] over the branches of [t], which stands under the reads [r] and the writes [w]. *)
Fixpoint walk {A} (visit : A -> route -> A) (t : node) (r w : tally) (so_far : A) (next : A -> A) : A :=
  match t with
  | NRetry => next so_far
  | NEnd => next (visit so_far (Build_route r w None))
  | NVar _ x => next (visit so_far (Build_route r w (Some x)))
  | NPrefix _ (Read a) body => walk visit body (add a r) w so_far next
  | NPrefix _ (Write a) body => walk visit body r (add a w) so_far next
  | NOrElse _ t u => walk visit t r w so_far (fun so_far => walk visit u r w so_far next)
  end.

Definition fold_routes {A} (visit : A -> route -> A) (t : node) (start : A) : A :=
  walk visit t no_names no_names start (fun result => result).

Definition last_first (t : node) : list route := fold_routes (fun L b => b :: L) t [].

(** A list is handed out by [pull], so that one which is held in a table need not be copied. *)
Definition expect {S} (pull : S -> option (route * S)) (source : option S) (c : route) : option S :=
  match source with
  | Some source =>
    match pull source with Some (b, rest) => if same_route b c then Some rest else None | None => None end
  | None => None
  end.

Definition has_routes {S} (pull : S -> option (route * S)) (source : S) (u : node) (budget : N) : outcome N :=
  do budget <- pay_for_branches u budget;
  match fold_routes (expect pull) u (Some source) with
  | Some rest => match pull rest with None => Done budget | Some _ => Wrong end
  | None => Wrong
  end.

Definition uncons (L : list route) : option (route * list route) :=
  match L with [] => None | b :: rest => Some (b, rest) end.

Definition check_flatten (t u : node) (budget : N) : outcome N :=
  do budget <- pay_for_branches t budget;
  has_routes uncons (rev' (last_first t)) u budget.

(** ** What the walk computes *)

Fixpoint routes_under (t : node) (r w : tally) : list route :=
  match t with
  | NRetry => []
  | NEnd => [Build_route r w None]
  | NVar _ x => [Build_route r w (Some x)]
  | NPrefix _ (Read a) body => routes_under body (add a r) w
  | NPrefix _ (Write a) body => routes_under body r (add a w)
  | NOrElse _ t u => routes_under t r w ++ routes_under u r w
  end.

Definition routes (t : node) : list route := routes_under t no_names no_names.

Lemma fold_routes_spec {A} (visit : A -> route -> A) t start :
  fold_routes visit t start = fold_left visit (routes t) start.
Proof.
  enough (H : forall r w x next, walk visit t r w x next = next (fold_left visit (routes_under t r w) x)) by apply H.
  induction t as [| | |i [] t IH|i t IHt u IHu]; simpl; intros; trivial. now rewrite IHt, IHu, fold_left_app.
Qed.

Lemma last_first_spec t : last_first t = rev (routes t).
Proof.
  unfold last_first. rewrite fold_routes_spec, <- fold_left_rev_right.
  induction (rev (routes t)); simpl; congruence.
Qed.

Fixpoint yields {S} (pull : S -> option (route * S)) (source : S) (L : list route) : Prop :=
  match L with
  | [] => pull source = None
  | b :: L => exists rest, pull source = Some (b, rest) /\ yields pull rest L
  end.

Lemma uncons_yields L : yields uncons L L.
Proof. induction L; simpl; eauto. Qed.

Lemma same_ending_eq x y : same_ending x y = true <-> x = y.
Proof. destruct x, y; simpl; rewrite ?Pos.eqb_eq; intuition congruence. Qed.

(** ** What branches stand for *)

Section Soundness.
Context {q : equality} {R : reading}.

Definition log_of (r w : tally) : log := reads (bag_of r) ++ writes (bag_of w).
Definition route_log (b : route) : log := log_of (guard b) (written b).
Definition denote_ending (x : option positive) : expr := match x with Some x => value_of (spell x) | None => End end.
Definition denote_route (b : route) : expr := prefixes (route_log b) (denote_ending (ending b)).

Lemma RD_log r w : RD (log_of r w) = bag_of r.
Proof. unfold log_of. now rewrite RD_app, RD_reads, RD_writes, app_nil_r. Qed.

Lemma WT_log r w : WT (log_of r w) = bag_of w.
Proof. unfold log_of. now rewrite WT_app, WT_reads, WT_writes. Qed.

Lemma RD_route b : RD (route_log b) = bag_of (guard b). Proof. apply RD_log. Qed.
Lemma WT_route b : WT (route_log b) = bag_of (written b). Proof. apply WT_log. Qed.

Lemma denote_routes t : alternatives denote_route (routes t) == denote t.
Proof.
  enough (H : forall r w, alternatives denote_route (routes_under t r w) == prefixes (log_of r w) (denote t))
    by apply H.
  induction t as [| | |i alpha t IH|i t IHt u IHu]; intros r w; try apply retry_right.
  - simpl. now rewrite prefixes_retry.
  - change (denote (NPrefix i alpha t)) with (prefixes [spelled alpha] (denote t)). rewrite <- prefixes_app.
    destruct alpha; cbn [routes_under]; rewrite IH; apply reorder; intro;
      rewrite ?RD_app, ?WT_app, ?RD_log, ?WT_log, count_app, ?count_add; simpl; lia.
  - simpl. now rewrite alternatives_app, IHt, IHu, prefixes_dist.
Qed.

Lemma same_route_sound b c : same_route b c = true -> denote_route b == denote_route c.
Proof.
  unfold same_route, denote_route. rewrite !andb_true_iff, !inside_spec, same_ending_eq. intros [[[[-> ?] ?] ?] ?].
  apply reorder; rewrite ?RD_route, ?WT_route; by_counts.
Qed.

Lemma one_effect_spec b c :
  one_effect b c = true <-> ending b = None /\ ending c = None /\ same_effect (route_log b) (route_log c).
Proof.
  unfold one_effect, commits_at_end, same_effect.
  rewrite !andb_true_iff, !inside_sum_spec, !same_ending_eq, !RD_route, !WT_route.
  split; [intros [[[] ?] ?] | intros (? & ? & ?)]; repeat split; trivial; by_counts.
Qed.

Lemma has_routes_sound {S} pull (source : S) L u budget rest :
  yields pull source L -> has_routes pull source u budget = Done rest -> alternatives denote_route L == denote u.
Proof.
  unfold has_routes. rewrite fold_routes_spec, <- denote_routes. intros given H.
  destruct (pay_for_branches u budget); try discriminate.
  destruct (fold_left _ _ _) as [final|] eqn:walked; [|discriminate].
  destruct (pull final) eqn:exhausted; [discriminate | clear H].
  assert (stuck : forall K, fold_left (expect pull) K None = None) by now induction K.
  revert L source given walked. induction (routes u) as [|c K IH]; intros [|b L] source given walked; simpl in *.
  - reflexivity.
  - destruct given as (? & ? & _). congruence.
  - now rewrite given, stuck in walked.
  - destruct given as (later & pulled & given). rewrite pulled in walked.
    destruct (same_route b c) eqn:alike; [|now rewrite stuck in walked].
    apply orElse_proper; [now apply same_route_sound | eauto].
Qed.

Lemma check_flatten_sound t u budget rest : check_flatten t u budget = Done rest -> denote t == denote u.
Proof.
  unfold check_flatten, rev'. rewrite <- rev_alt, last_first_spec, rev_involutive, <- (denote_routes t).
  intro H. follow H. exact (has_routes_sound _ _ _ _ _ _ (uncons_yields _) H).
Qed.

End Soundness.

Notation denote_list := (alternatives denote_route).
