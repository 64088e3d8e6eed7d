(** A list whose guards are all essential is shortest.

    A branch's guard is essential if taking any one name from it changes the outcome. In the state
    that is just that guard, an equal list fires some branch with the same outcome. Were that
    branch's guard smaller, it would still fire with one name taken. So every equal list has each of
    these branches, up to the order of its actions. *)

From AtCCS Require Export Completeness.

Definition essential (q : equality) (L : list log) (k : log) : Prop :=
  forall a, 0 < count a (RD k) -> ~ agree q (fire L (take a (RD k))) (Some k).

(** No equal list has fewer branches, and none has fewer actions. *)
Definition shortest (q : equality) (L : list log) : Prop :=
  forall L', equal q (printed L) (printed L') -> length L <= length L' /\ actions L <= actions L'.

Lemma fires_at_own_guard L k : normal L -> In k L -> fire L (RD k) = Some k.
Proof.
  induction 1 as [|l L first_ok _ IH]; simpl; [tauto|]. intros [-> | later].
  - now rewrite (proj2 (withinb_spec _ _)) by by_counts.
  - rewrite Forall_forall in first_ok. destruct (withinb _ _) eqn:less; [|auto].
    apply withinb_spec in less. now destruct (first_ok k).
Qed.

Lemma essential_is_forced q L L' k : (forall s, agree q (fire L s) (fire L' s)) ->
  fire L (RD k) = Some k -> essential q L k -> exists l, In l L' /\ same_log k l.
Proof.
  intros equal fires needed. pose proof (equal (RD k)) as same. rewrite fires in same.
  destruct (fire L' (RD k)) as [l|] eqn:F; [|contradiction]. destruct (fired _ _ _ F) as [member less].
  exists l. split; trivial. simpl in same.
  enough (within (RD k) (RD l)) by (clear equal needed; effects).
  intro a. destruct (le_lt_dec (count a (RD k)) (count a (RD l))) as [|spare]; trivial.
  destruct (needed a); [lia|]. specialize (equal (take a (RD k))). clear needed.
  rewrite (fire_below L' _ _ _ F) in equal; [| | by_counts].
  - destruct (fire L (take _ _)); [simpl in *; effects | assumption].
  - intro b. destruct (one_cases b a) as [[-> ?]|[]]; [at_name a | at_name b].
Qed.

Lemma same_log_length k l : same_log k l -> length k = length l.
Proof.
  intro same. apply Permutation_length, (Permutation_count_occ action_eq_dec).
  intros []; rewrite !count_action; apply same.
Qed.

(** The guards of a normal list differ, so its branches have different twins. *)
Lemma twins_are_more L : normal L -> forall L', (forall k, In k L -> exists l, In l L' /\ same_log k l) ->
  length L <= length L' /\ actions L <= actions L'.
Proof.
  unfold actions. induction 1 as [|k L first_ok _ IH]; intros L' twins; [simpl; lia|].
  destruct (twins k (in_eq _ _)) as (l & (A & B & ->)%in_split & same).
  destruct (IH (A ++ B)) as [fewer smaller].
  - intros j later. destruct (twins j (in_cons _ _ _ later)) as (m & [<- | other]%in_elt_inv & twin); [|eauto].
    rewrite Forall_forall in first_ok. destruct (first_ok j later). unfold same_log in *. by_counts.
  - rewrite app_length, map_app, list_sum_app in *. simpl. rewrite (same_log_length _ _ same). lia.
Qed.

Lemma essential_shortest q L : normal L -> (forall k, In k L -> essential q L k) -> shortest q L.
Proof.
  intros unshadowed needed L' same. apply twins_are_more; trivial. intros k member.
  apply (essential_is_forced q L); auto using fires_at_own_guard.
  intro s. rewrite <- !eval_listed. apply equal_agree, derives_sound. fold derivable.
  rewrite <- !printed_listed. now apply complete.
Qed.

(** A log names its guard, so for [===] every guard is essential. *)
Lemma essential_for_logs L k : essential Logs L k.
Proof.
  intros a read same. destruct (fire L _) as [l|] eqn:F; [|assumption].
  apply fired in F as [_ less]. simpl in same. unfold same_log in same. at_name a.
Qed.
