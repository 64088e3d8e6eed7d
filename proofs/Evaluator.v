(** A big-step evaluator, its agreement with the rules, and what follows for both equalities. *)

From AtCCS Require Export Semantics.

Definition first {A} (x y : option A) : option A := match x with Some _ => x | None => y end.

Fixpoint eval (M : expr) (s : bag) : option log :=
  match M with
  | End => Some []
  | Retry => None
  | Prefix (Rd a) M => if 0 <? count a s then option_map (cons (Rd a)) (eval M (take a s)) else None
  | Prefix (Wt a) M => option_map (cons (Wt a)) (eval M s)
  | M orElse N => first (eval M s) (eval N s)
  end.

Lemma RD_app d e : RD (d ++ e) = RD d ++ RD e.
Proof. induction d as [|[] d IH]; simpl; congruence. Qed.

Lemma WT_app d e : WT (d ++ e) = WT d ++ WT e.
Proof. induction d as [|[] d IH]; simpl; congruence. Qed.

#[global] Hint Rewrite RD_app WT_app : counts.

(** ** Steps keep the value of an ongoing expression, and lead to it *)

Fixpoint value (A : ongoing) : option log :=
  match A with
  | Block M s d => option_map (app d) (eval M (minus s (RD d)))
  | Either A B => first (value A) (value B)
  end.

Fixpoint consistent (A : ongoing) : Prop :=
  match A with
  | Block _ s d => within (RD d) s
  | Either A B => consistent A /\ consistent B
  end.

Lemma may_read a r s : within r s -> (within (r ++ [a]) s <-> 0 < count a (minus s r)).
Proof.
  intro held. split.
  - intro more. at_name a.
  - intros spare b. destruct (one_cases b a) as [[-> ?]|[]]; [at_name a | at_name b].
Qed.

Lemma step_keeps A B : step A B -> consistent A -> consistent B /\ value B = value A.
Proof.
  induction 1; simpl; intro ok; rewrite ?RD_app; simpl; rewrite ?app_nil_r; try tauto.
  - split; [assumption|]. apply may_read, Nat.ltb_lt in H; [rewrite H | assumption].
    unfold minus at 1. rewrite fold_left_app. simpl. fold (minus s (RD d)).
    destruct (eval _ _); simpl; now rewrite <- ?app_assoc.
  - split; [assumption|]. rewrite may_read, <- Nat.ltb_nlt in H by assumption. now rewrite H.
  - split; [assumption|]. destruct (eval _ _); simpl; now rewrite <- ?app_assoc.
  - split; [tauto|]. now destruct (eval M _).
  - destruct IHstep as [? ->]; tauto.
  - destruct IHstep as [? ->]; tauto.
Qed.

Lemma steps_keep A B : steps A B -> consistent A -> consistent B /\ value B = value A.
Proof. induction 1; [now apply step_keeps | tauto | intuition congruence]. Qed.

Lemma steps_left A A' B : steps A A' -> steps (Either A B) (Either A' B).
Proof. induction 1; [now apply rt_step, AOL | apply rt_refl | eapply rt_trans; eassumption]. Qed.

Lemma step_then A B C : step A B -> steps B C -> steps A C.
Proof. intros; eapply rt_trans; [apply rt_step|]; eassumption. Qed.

Lemma terminates M s : forall d, exists F e, (F = End \/ F = Retry) /\ steps (Block M s d) (Block F s e).
Proof.
  induction M as [| |[a|a] M IH|M IHM N IHN]; intro d.
  - exists End, d. split; [auto | apply rt_refl].
  - exists Retry, d. split; [auto | apply rt_refl].
  - destruct (withinb (RD d ++ [a]) s) eqn:held.
    + destruct (IH (d ++ [Rd a])) as (F & e & final & rest). exists F, e. split; [assumption|].
      eapply step_then; [apply ARdOk, withinb_spec, held | assumption].
    + exists Retry, d. split; [auto|]. apply rt_step, ARdF. rewrite <- withinb_spec. congruence.
  - destruct (IH (d ++ [Wt a])) as (F & e & final & rest). exists F, e. split; [assumption|].
    eapply step_then; [apply AWr | assumption].
  - destruct (IHM d) as (F & e & [-> | ->] & left), (IHN d) as (G & f & final & right).
    + exists End, e. split; [auto|]. eapply step_then; [apply AOI|].
      eapply rt_trans; [apply steps_left, left | apply rt_step, AOE].
    + exists G, f. split; [assumption|]. eapply step_then; [apply AOI|].
      eapply rt_trans; [apply steps_left, left|]. eapply step_then; [apply AOF | assumption].
Qed.

Lemma reaches_value M s B : steps (Block M s []) B -> eval M s = value B.
Proof.
  intros [_ ->]%steps_keep; [simpl; now destruct (eval M s) | simpl; by_counts].
Qed.

Lemma commits_eval M s d : commits M s d <-> eval M s = Some d.
Proof.
  split.
  - intros ->%reaches_value. simpl. now rewrite app_nil_r.
  - destruct (terminates M s []) as (F & e & [-> | ->] & run); rewrite (reaches_value _ _ _ run); simpl.
    + rewrite app_nil_r. now intros [= <-].
    + discriminate.
Qed.

Lemma retries_eval M s : retries M s <-> eval M s = None.
Proof.
  split.
  - now intros [d ->%reaches_value].
  - destruct (terminates M s []) as (F & e & [-> | ->] & run); rewrite (reaches_value _ _ _ run); simpl.
    + discriminate.
    + now exists e.
Qed.

(** ** The equalities, in terms of the evaluator *)

(** Writes minus reads agree, name by name. *)
Definition same_effect (d e : log) : Prop :=
  forall a, count a (WT d) + count a (RD e) = count a (WT e) + count a (RD d).

Definition alike (q : equality) : log -> log -> Prop := match q with Effects => same_effect | Logs => same_log end.

Definition agree (q : equality) (x y : option log) : Prop :=
  match x, y with Some d, Some e => alike q d e | None, None => True | _, _ => False end.

(** Compares logs name by name, for each equality in turn. *)
Ltac effects :=
  try match goal with q : equality |- _ => destruct q end; unfold alike, same_effect, same_log in *; by_counts.

Lemma agree_refl q x : agree q x x.
Proof. destruct x; simpl; [effects | trivial]. Qed.

Lemma alike_effect q d e : alike q d e -> same_effect d e.
Proof. intro. effects. Qed.

Lemma eval_reads M : forall s d, eval M s = Some d -> within (RD d) s.
Proof.
  intros s d run%commits_eval. apply steps_keep in run; [tauto | simpl; by_counts].
Qed.

Lemma equal_in_agree q s M N : equal_in q s M N <-> agree q (eval M s) (eval N s).
Proof.
  split.
  - destruct q;
      (intros [[->%retries_eval ->%retries_eval] | (d & e & D%commits_eval & E%commits_eval & same)]; [exact I|]);
      rewrite D, E; apply eval_reads in D, E; unfold after in same; simpl; effects.
  - destruct (eval M s) as [d|] eqn:D, (eval N s) as [e|] eqn:E; simpl; try tauto; intro same.
    + destruct q; right; exists d, e; rewrite !commits_eval; do 2 (split; trivial).
      apply eval_reads in D, E. unfold after. effects.
    + destruct q; left; now rewrite !retries_eval.
Qed.

Lemma equal_agree q M N : equal q M N <-> forall s, agree q (eval M s) (eval N s).
Proof. split; intros H s; apply equal_in_agree, H. Qed.

Lemma equal_effects q M N : equal q M N -> equal Effects M N.
Proof.
  rewrite !equal_agree. intros H s. specialize (H s).
  destruct (eval M s), (eval N s); simpl in *; eauto using alike_effect.
Qed.

Lemma equal_refl q M : equal q M M.
Proof. apply equal_agree; intro; apply agree_refl. Qed.

Lemma equal_sym q M N : equal q M N -> equal q N M.
Proof.
  rewrite !equal_agree. intros H s. specialize (H s).
  destruct (eval M s), (eval N s); simpl in *; trivial. effects.
Qed.

Lemma equal_trans q L M N : equal q L M -> equal q M N -> equal q L N.
Proof.
  rewrite !equal_agree. intros H1 H2 s. specialize (H1 s). specialize (H2 s).
  destruct (eval L s), (eval M s), (eval N s); simpl in *; try tauto. effects.
Qed.

Lemma equal_prefix q alpha M N : equal q M N -> equal q (Prefix alpha M) (Prefix alpha N).
Proof.
  rewrite !equal_agree. intros H s. destruct alpha as [b|b]; simpl.
  - destruct (0 <? _); [|exact I]. specialize (H (take b s)).
    destruct (eval M _), (eval N _); simpl in *; trivial. effects.
  - specialize (H s). destruct (eval M _), (eval N _); simpl in *; trivial. effects.
Qed.

Lemma equal_orElse q M M' N N' : equal q M M' -> equal q N N' -> equal q (M orElse N) (M' orElse N').
Proof.
  rewrite !equal_agree. intros H1 H2 s. specialize (H1 s). specialize (H2 s). simpl.
  destruct (eval M s), (eval M' s); simpl in *; tauto.
Qed.

Lemma above_orElse M N : above M N <-> equivalent (M orElse N) M.
Proof.
  rewrite (equal_agree Effects). split; intros H s; specialize (H s); cbn [eval] in *.
  - destruct H as [->%retries_eval | (d & e & _ & ->%commits_eval)]; [destruct (eval M s)|]; apply agree_refl.
  - destruct (eval N s) as [d|] eqn:D; [right | left; now apply retries_eval].
    destruct (eval M s) as [e|] eqn:E; [|contradiction]. exists d, e. now rewrite !commits_eval.
Qed.

(** More messages never make an expression retry. *)
Lemma retrying_is_monotone M : forall r s, within r s -> eval M s = None -> eval M r = None.
Proof.
  induction M as [| |[b|b] M IH|M IHM N IHN]; simpl; intros r s less H; trivial.
  - destruct (Nat.ltb_spec 0 (count b r)); trivial.
    destruct (Nat.ltb_spec 0 (count b s)); [|clear IH; at_name b].
    rewrite (IH _ (take b s)); [trivial | clear IH; by_counts | now destruct (eval M (take b s))].
  - rewrite (IH r s); trivial. now destruct (eval M s).
  - destruct (eval M s) eqn:E; [discriminate|]. now rewrite (IHM r s), (IHN r s).
Qed.
