(** The test behind the word [shortest]: the term is written as a closed list, no branch is
    shadowed, and every guard is essential.

    Take a branch b, and the others that are enabled by b's guard. All must come after b. With one
    name taken from the guard, the first of them that can spare the name fires. So the guard is
    essential unless, for some name, that first one has b's effect. *)

From AtCCS Require Export Essential Index.

Fixpoint is_branch (t : node) : bool :=
  match t with NEnd => true | NPrefix _ _ body => is_branch body | _ => false end.

Fixpoint has_only_branches (t : node) : bool :=
  match t with NOrElse _ b rest => is_branch b && has_only_branches rest | _ => is_branch t end.

Definition is_list (t : node) : bool := match t with NRetry => true | _ => has_only_branches t end.

Definition spares (b c : route) (p : positive) : bool := (copies p (guard c) <? copies p (guard b))%N.

(** Whatever name [c], at position [j], can spare from [b]'s guard, an earlier rival can spare too. *)
Definition never_first (rivals : list entry) (b : route) (j : N) (c : route) : bool :=
  forallb (fun p => negb (spares b c p) || existsb (fun '(i, d) => (i <? j)%N && spares b d p) rivals)
    (support (guard b)).

Definition is_essential (q : equality) (J : index) (e : entry) : bool :=
  let (i, b) := e in
  let rivals := enabled J (guard b) in
  forallb (fun '(j, _) => (i <=? j)%N) rivals &&
  match q with
  | Effects => forallb (fun '(j, c) => (i =? j)%N || negb (one_effect c b) || never_first rivals b j c) rivals
  | Logs => true
  end.

Definition number_next (numbered : list entry * N) (b : route) : list entry * N :=
  ((snd numbered, b) :: fst numbered, N.succ (snd numbered)).

Definition is_shortest (q : equality) (t : node) : bool :=
  is_list t &&
  let entries := fst (fold_routes number_next t ([], 0%N)) in forallb (is_essential q (index_of entries)) entries.

(** ** Lists by position *)

Definition numbers (entries : list entry) (B : list route) : Prop :=
  forall i b, In (i, b) entries <-> nth_error B (N.to_nat i) = Some b.

Lemma numbered B :
  let result := fold_left number_next B ([], 0%N) in numbers (fst result) B /\ N.to_nat (snd result) = length B.
Proof.
  induction B as [|c B IH] using rev_ind; [split; [intros i b; now destruct (N.to_nat i) | reflexivity]|].
  rewrite fold_left_app, app_length. destruct (fold_left _ B _) as [entries n], IH as [listed counted].
  cbn -[N.to_nat N.succ] in *. split; [intros i b; simpl; rewrite (listed i b) | lia].
  destruct (Nat.lt_ge_cases (N.to_nat i) (length B)).
  - rewrite nth_error_app1 by assumption. split; [intros [[= ->]|]; [lia | trivial] | auto].
  - rewrite nth_error_app2, (proj2 (nth_error_None B _)) by assumption.
    destruct (N.to_nat i - length B) as [|[|]] eqn:beyond; simpl;
      (split; [intros [[= -> ->]|]; trivial; try discriminate; lia | try discriminate]).
    intros [= ->]. left. f_equal. lia.
Qed.

Lemma ordered_by_position {A} (apart : A -> A -> Prop) L :
  (forall i j x y, i < j -> nth_error L i = Some x -> nth_error L j = Some y -> apart x y) -> ForallOrdPairs apart L.
Proof.
  induction L as [|x L IH]; intro H; constructor.
  - apply Forall_forall. intros y [j at_j]%In_nth_error. apply (H 0 (S j)); auto with arith.
  - apply IH. intros i j y z earlier. apply (H (S i) (S j)). lia.
Qed.

Section Soundness.
Context {R : reading}.

Lemma fire_position B s : forall k, fire (map route_log B) s = Some k ->
  exists j c, nth_error B j = Some c /\ k = route_log c /\ within (bag_of (guard c)) s /\
    forall i d, i < j -> nth_error B i = Some d -> ~ within (bag_of (guard d)) s.
Proof.
  induction B as [|b B IH]; simpl; intros k H; [discriminate|]. rewrite RD_route in H. destruct (withinb _ s) eqn:fires.
  - injection H as <-. exists 0, b. apply withinb_spec in fires. repeat split; trivial. lia.
  - destruct (IH k H) as (j & c & at_j & -> & less & first). exists (S j), c. repeat split; trivial.
    intros [|i] d earlier; simpl; [intros [= <-]; rewrite <- withinb_spec; congruence | apply first; lia].
Qed.

Section Passed.
Variables (q : equality) (entries : list entry) (B : list route).
Hypothesis listed : numbers entries B.
Hypothesis closed : forall b, In b B -> ending b = None.
Hypothesis passed : forallb (is_essential q (index_of entries)) entries = true.

Lemma rival j c b : In (j, c) (enabled (index_of entries) (guard b)) <->
  nth_error B (N.to_nat j) = Some c /\ within (bag_of (guard c)) (bag_of (guard b)).
Proof. now rewrite in_enabled, (listed j c), inside_spec. Qed.

Lemma passed_at i b : nth_error B i = Some b -> is_essential q (index_of entries) (N.of_nat i, b) = true.
Proof. intro at_i. apply (proj1 (forallb_forall _ _) passed), listed. now rewrite Nat2N.id. Qed.

Lemma passed_normal : normal (map route_log B).
Proof.
  apply ordered_by_position. intros i j k l earlier. rewrite !nth_error_map.
  destruct (nth_error B i) as [c|] eqn:at_i, (nth_error B j) as [b|] eqn:at_j; try discriminate.
  intros [= <-] [= <-]. rewrite !RD_route. intro less. apply passed_at, andb_true_iff in at_j as [later _].
  rewrite forallb_forall in later. specialize (later (N.of_nat i, c)). rewrite rival, Nat2N.id, N.leb_le in later.
  specialize (later (conj at_i less)). lia.
Qed.

Lemma passed_essential b : In b B -> essential q (map route_log B) (route_log b).
Proof.
  intro member. destruct (In_nth_error _ _ member) as [i at_i]. pose proof (passed_at _ _ at_i) as test. clear passed.
  destruct q; [|apply essential_for_logs]. apply andb_true_iff in test as [_ test].
  intros a. rewrite RD_route. intros read same. destruct (fire _ _) as [k|] eqn:F; [|assumption].
  apply fire_position in F as (j & c & at_j & -> & less & first).
  destruct (absent_or_member a (guard b)) as [|(p & -> & in_guard%in_support)]; [lia|].
  assert (spare : spares b c p = true).
  { apply N.ltb_lt. specialize (less (spell p)). rewrite count_take, one_same, !count_spelled in *. lia. }
  assert (is_rival : In (N.of_nat j, c) (enabled (index_of entries) (guard b))).
  { apply rival. rewrite Nat2N.id. split; [assumption | by_counts]. }
  apply (proj1 (forallb_forall _ _) test) in is_rival as [[itself%N.eqb_eq | other]%orb_true_iff | late]%orb_true_iff.
  - replace c with b in spare by (apply Nat2N.inj in itself; congruence). apply N.ltb_lt in spare. lia.
  - rewrite (proj2 (one_effect_spec c b)) in other; [discriminate | eauto 6 using nth_error_In].
  - apply (proj1 (forallb_forall _ _) late) in in_guard. rewrite spare in in_guard.
    apply existsb_exists in in_guard as ([n d] & [at_n inner]%rival & [earlier%N.ltb_lt fewer%N.ltb_lt]%andb_true_iff).
    apply (first (N.to_nat n) d); [lia | assumption |]. intro x. specialize (inner x). rewrite count_take.
    destruct (one_cases x (spell p)) as [[-> ->]|[_ ->]]; [rewrite !count_spelled|]; lia.
Qed.

End Passed.

(** ** A term that is written as a list *)

Definition stands_for (B : list route) (L : list log) : Prop :=
  (forall b, In b B -> ending b = None) /\ map (@length _) (map route_log B) = map (@length _) L.

Lemma log_length r w : length (log_of r w) = length (bag_of r) + length (bag_of w).
Proof.
  unfold log_of. rewrite app_length. f_equal; [induction (bag_of r) | induction (bag_of w)]; simpl; congruence.
Qed.

Lemma one_branch t : is_branch t = true -> forall r w, exists b k, routes_under t r w = [b] /\ denote t = branch k /\
  ending b = None /\ length (route_log b) = length (log_of r w) + length k.
Proof.
  induction t as [| | |i alpha t IH|]; try discriminate; intros H r w; [now exists (Build_route r w None), []|].
  destruct alpha as [a|a];
    [destruct (IH H (add a r) w) as (b & k & E & F & ends & long); exists b, (Rd (spell a) :: k)
    |destruct (IH H r (add a w)) as (b & k & E & F & ends & long); exists b, (Wt (spell a) :: k)];
    simpl; rewrite F, long, !log_length, length_add; repeat split; trivial; lia.
Qed.

Lemma only_branches t : has_only_branches t = true ->
  exists k L, denote t = printed (k :: L) /\ stands_for (routes t) (k :: L).
Proof.
  unfold stands_for, routes. induction t as [| | |i alpha t _|i t _ u IH]; try discriminate; intro H.
  1, 2: destruct (one_branch _ H no_names no_names) as (b & k & -> & -> & ends & long); exists k, []; simpl;
    rewrite long; repeat split; now intros c [<-|[]].
  apply andb_true_iff in H as [H (l & L & rest & closed & lengths)%IH]. cbn [routes_under denote].
  destruct (one_branch _ H no_names no_names) as (b & k & -> & -> & ends & long). exists k, (l :: L).
  rewrite rest. cbn [app map]. rewrite lengths, long. repeat split. intros c [<-|]; auto.
Qed.

Lemma is_shortest_sound q t : is_shortest q t = true -> exists L, denote t = printed L /\ shortest q L.
Proof.
  unfold is_shortest. rewrite fold_routes_spec. intros [shape passed]%andb_true_iff.
  assert (exists L, denote t = printed L /\ stands_for (routes t) L) as (L & written & closed & lengths).
  { destruct t; [|now exists []| ..]; destruct (only_branches _ shape) as (k & L & ?); eauto. }
  exists L. split; trivial. intros L' same. pose proof (proj1 (numbered (routes t))) as listed.
  unfold actions at 1. rewrite <- (map_length (@length _) L : _ = @length log L), <- lengths, map_length.
  apply (essential_shortest q).
  - eapply passed_normal; eassumption.
  - intros k (b & <- & member)%in_map_iff. eapply passed_essential; eassumption.
  - eapply equal_trans, same. apply derives_sound. fold derivable. rewrite <- written, <- denote_routes, printed_listed.
    clear - closed. induction (routes t) as [|b B IH]; simpl in *; [reflexivity|].
    unfold denote_route at 1. rewrite closed, IH by auto. reflexivity.
Qed.

End Soundness.
