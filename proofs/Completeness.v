(** Normal forms, the decision by joins, and completeness, for both equalities. *)

From AtCCS Require Export ListRules.

Notation listed := (alternatives branch).

Fixpoint paths (M : expr) : list log :=
  match M with
  | End => [[]]
  | Retry => []
  | Prefix alpha M => map (cons alpha) (paths M)
  | M orElse N => paths M ++ paths N
  end.

Section Completeness.
Context {q : equality}.

Lemma listed_paths M : M == listed (paths M).
Proof.
  induction M as [| |alpha M IH|M IHM N IHN]; simpl.
  - now rewrite retry_right.
  - reflexivity.
  - rewrite IH at 1. clear IH. induction (paths M) as [|k L IH]; simpl; [law|]. now rewrite distribute, IH.
  - now rewrite alternatives_app, <- IHM, <- IHN.
Qed.

(** ** The paper's normal form *)

(** No branch reads all that an earlier one does. *)
Definition normal : list log -> Prop := ForallOrdPairs (fun k l => ~ within (RD k) (RD l)).

Fixpoint unshadowed (L : list log) : list log :=
  match L with
  | [] => []
  | k :: rest => k :: filter (fun l => negb (withinb (RD k) (RD l))) (unshadowed rest)
  end.

Lemma printed_listed L : printed L == listed L.
Proof.
  induction L as [|k [|l L] IH]; [reflexivity | symmetry; apply retry_right | now apply orElse_proper].
Qed.

Lemma normal_filter keep L : normal L -> normal (filter keep L).
Proof.
  induction 1 as [|k L first_ok _ IH]; simpl; [constructor|]. destruct (keep k); [constructor|]; trivial.
  rewrite Forall_forall in *. intros l [member _]%filter_In. auto.
Qed.

Lemma unshadowed_normal L : normal (unshadowed L).
Proof.
  induction L as [|k L IH]; simpl; constructor; [|now apply normal_filter].
  apply Forall_forall. intros l [_ kept%negb_true_iff]%filter_In. rewrite <- withinb_spec. congruence.
Qed.

Lemma drop_shadowed keep L : forall P,
  (forall l, keep l = false -> shadows P (branch l)) -> P orElse listed (filter keep L) == P orElse listed L.
Proof.
  induction L as [|l L IH]; simpl; intros P H; [reflexivity|].
  destruct (keep l) eqn:kept; simpl; rewrite <- !reassociate.
  - apply IH. auto using shadows_left.
  - rewrite (H l kept : _ == _). now apply IH.
Qed.

Lemma unshadowed_listed L : listed (unshadowed L) == listed L.
Proof.
  induction L as [|k L IH]; simpl; [reflexivity|]. rewrite drop_shadowed; [now rewrite IH|].
  intros l less%negb_false_iff%withinb_spec. now apply shadow_rule, shadows_refl.
Qed.

Lemma paper_form_derivable M : M == printed (unshadowed (paths M)).
Proof. rewrite printed_listed, unshadowed_listed. apply listed_paths. Qed.

(** ** Which branch fires *)

Definition fire (L : list log) (s : bag) : option log := find (fun k => withinb (RD k) s) L.

Lemma eval_listed L s : eval (listed L) s = fire L s.
Proof.
  induction L as [|k L IH]; simpl; [reflexivity|]. unfold branch at 1. rewrite eval_prefixes, IH.
  destruct (withinb _ _); simpl; now rewrite ?app_nil_r.
Qed.

Lemma fired L s k : fire L s = Some k -> In k L /\ within (RD k) s.
Proof. intros [member less%withinb_spec]%find_some. auto. Qed.

Lemma not_fired L s k : fire L s = None -> In k L -> ~ within (RD k) s.
Proof. intros none member. rewrite <- withinb_spec. apply (find_none _ _ none) in member. congruence. Qed.

Lemma fire_below L r s k : fire L s = Some k -> within (RD k) r -> within r s -> fire L r = Some k.
Proof.
  intros H low high. induction L as [|l L IH]; simpl in *; [discriminate|].
  destruct (withinb (RD l) s) eqn:in_s.
  - injection H as ->. now rewrite (proj2 (withinb_spec _ _) low).
  - destruct (withinb (RD l) r) eqn:in_r; [|auto]. apply withinb_spec in in_r.
    enough (withinb (RD l) s = true) by congruence. apply withinb_spec. clear IH. by_counts.
Qed.

Lemma fire_snoc P k s : fire (P ++ [k]) s = None -> fire P s = None /\ withinb (RD k) s = false.
Proof.
  induction P as [|l P IH]; simpl; [now destruct (withinb _ _) | now destruct (withinb (RD l) s)].
Qed.

(** ** Joins decide equality *)

Definition test_states (L L' : list log) : list bag :=
  map RD L ++ map RD L' ++ flat_map (fun k => map (fun l => join (RD k) (RD l)) L') L.

Lemma joins_decide L L' :
  (forall s, In s (test_states L L') -> equal_in q s (listed L) (listed L')) -> equal q (listed L) (listed L').
Proof.
  unfold test_states. intros tested s.
  assert (at_test : forall t, In t (test_states L L') -> agree q (fire L t) (fire L' t)).
  { intros t member. rewrite <- !eval_listed. apply equal_in_agree, tested, member. }
  clear tested. unfold test_states in at_test. apply equal_in_agree. rewrite !eval_listed.
  assert (none_below : forall X r, fire X s = None -> within r s -> fire X r = None).
  { intros X r. rewrite <- !eval_listed. eauto using retrying_is_monotone. }
  destruct (fire L s) as [k|] eqn:F, (fire L' s) as [l|] eqn:F'; [| | | exact I].
  - destruct (fired _ _ _ F) as [has_k low_k], (fired _ _ _ F') as [has_l low_l].
    rewrite <- (fire_below L (join (RD k) (RD l)) s k F), <- (fire_below L' (join (RD k) (RD l)) s l F') by by_counts.
    apply at_test. rewrite !in_app_iff, in_flat_map. right; right. exists k. split; trivial.
    now apply (in_map (fun l => join (RD k) (RD l))).
  - destruct (fired _ _ _ F) as [has_k low_k].
    rewrite <- (fire_below L (RD k) s k F), <- (none_below L' (RD k) F') by by_counts.
    apply at_test. rewrite !in_app_iff. auto using in_map.
  - destruct (fired _ _ _ F') as [has_l low_l].
    rewrite <- (fire_below L' (RD l) s l F'), <- (none_below L (RD l) F) by by_counts.
    apply at_test. rewrite !in_app_iff. auto using in_map.
Qed.

(** ** Completeness

    If L and L' are equal, each shadows the other, so L is [L orElse L'] and L' is
    [L' orElse L]. The branches of L' are then moved to the front one at a time. When [l] meets [k],
    either something before them fires at the join of their guards, or [k] fires there in L and
    [l] in L', so that they are alike. *)

Lemma fire_shadows P s : fire P s <> None -> forall k, within s (RD k) -> shadows (listed P) (branch k).
Proof.
  destruct (fire P s) as [l|] eqn:F; [|tauto]. apply fired in F as [member less]. intros _ k more.
  apply (member_shadows _ _ l); trivial. apply shadow_rule; [by_counts | apply shadows_refl].
Qed.

Lemma move_one l L : forall P,
  (forall s k, fire P s = None -> fire L s = Some k -> within (RD l) s -> alike q k l) ->
  listed P orElse listed L orElse branch l == listed P orElse branch l orElse listed L.
Proof.
  induction L as [|k L IH]; simpl; intros P H; [now rewrite retry_left, retry_right|].
  transitivity (listed P orElse branch k orElse branch l orElse listed L).
  - rewrite reassociate, <- !(reassociate (listed P)), <- alternatives_snoc. apply IH.
    intros s j [none skipped]%fire_snoc F. apply (H s j none). now rewrite skipped.
  - apply exchange_before. destruct (fire P (join (RD k) (RD l))) eqn:F.
    + apply exchangeable_covered, (fire_shadows P (join (RD k) (RD l))); [congruence | by_counts].
    + apply exchangeable_same, (H _ k F); [|by_counts].
      now rewrite (proj2 (withinb_spec (RD k) (join (RD k) (RD l)))) by by_counts.
Qed.

Lemma move_all L L' : forall P,
  (forall s k l, fire P s = None -> fire L s = Some k -> fire L' s = Some l -> alike q k l) ->
  listed P orElse listed L orElse listed L' == listed P orElse listed L' orElse listed L.
Proof.
  induction L' as [|l L' IH]; simpl; intros P H; [now rewrite retry_left, retry_right|].
  rewrite exchange_before.
  - rewrite reassociate, <- !(reassociate (listed P)), <- alternatives_snoc. apply IH.
    intros s k j [none skipped]%fire_snoc F F'. apply (H s k j none F). now rewrite skipped.
  - apply move_one. intros s k none F less%withinb_spec. apply (H s k l none F). now rewrite less.
Qed.

Lemma same_domain L L' : (forall s, fire L s = None -> fire L' s = None) -> shadows (listed L) (listed L').
Proof.
  intro H. assert (each : forall l, In l L' -> shadows (listed L) (branch l)).
  { intros l member. apply (fire_shadows L (RD l)); [|by_counts].
    intros none%H. apply (not_fired _ _ _ none member). by_counts. }
  clear H. induction L'; simpl in *; auto using shadows_retry, shadows_both.
Qed.

Lemma complete M N : equal q M N -> M == N.
Proof.
  intro same. rewrite (listed_paths M), (listed_paths N).
  assert (H : forall s, agree q (fire (paths M) s) (fire (paths N) s)).
  { intro s. rewrite <- !eval_listed. apply equal_agree.
    eapply equal_trans; [apply equal_sym, derives_sound, listed_paths|].
    eapply equal_trans; [exact same | apply derives_sound, listed_paths]. }
  revert H. generalize (paths M) (paths N). intros L L' H.
  transitivity (listed L orElse listed L'); [|transitivity (listed L' orElse listed L)].
  - symmetry. apply same_domain. intros s F. specialize (H s). rewrite F in H. now destruct (fire L' s).
  - rewrite <- (retry_left (listed L orElse _)), <- (retry_left (listed L' orElse _)). apply (move_all L L' []).
    intros s k l _ F F'. specialize (H s). now rewrite F, F' in H.
  - apply same_domain. intros s F. specialize (H s). rewrite F in H. now destruct (fire L s).
Qed.

End Completeness.
