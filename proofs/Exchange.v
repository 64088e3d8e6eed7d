(** The rule [exchange i:j ...]. The branches are held in a table by position, so a move takes
    logarithmic time wherever it is. The invariant is that the table holds a list equal to the left side. *)

From AtCCS Require Export Branches.

Definition append_route (board : table route * N) (b : route) : table route * N :=
  let here := slot (snd board) in (store here b (fst board), N.pos here).

Definition pull_from (T : table route) (i : N) : option (route * N) :=
  match lookup (slot i) T with Some b => Some (b, N.succ i) | None => None end.

(** Whether [e] commits wherever both [b] and [c] could. Comparing sizes first keeps the work within
    what is paid for [b] and [c]. *)
Definition covering (e b c : route) : bool :=
  let hides d := same_ending (ending e) (ending d) && inside (guard e) (guard d) in
  (size (guard e) <=? size (guard b) + size (guard c))%N &&
  (commits_at_end e && inside_join (guard e) (guard b) (guard c) || hides b || hides c).

Definition may_exchange (q : equality) (T : table route) (i j : N) (b c : route) : bool :=
  (j <? i)%N && match lookup (slot j) T with Some e => covering e b c | None => false end ||
  match q with Effects => one_effect b c | Logs => false end.

Fixpoint play (q : equality) (moves : list (N * N)) (T : table route) (budget : N) : outcome (table route * N) :=
  match moves with
  | [] => Done (T, budget)
  | (i, j) :: moves =>
    match lookup (slot i) T, lookup (slot (N.succ i)) T with
    | Some b, Some c =>
      do budget <- spend (route_size b + route_size c) budget;
      require may_exchange q T i j b c;
      play q moves (store (slot i) c (store (slot (N.succ i)) b T)) budget
    | _, _ => Wrong
    end
  end.

Definition check_exchange (q : equality) (moves : list (N * N)) (t u : node) (budget : N) : outcome N :=
  do budget <- pay_for_branches t budget;
  do (T, budget) <- play q moves (fst (fold_routes append_route t (Empty, 0%N))) budget;
  has_routes (pull_from T) 0%N u budget.

(** ** Tables as lists *)

Definition holds (T : table route) (L : list route) : Prop := forall i, lookup (slot i) T = nth_error L (N.to_nat i).

Lemma loaded L :
  let board := fold_left append_route L (Empty, 0%N) in holds (fst board) L /\ N.to_nat (snd board) = length L.
Proof.
  induction L as [|b L IH] using rev_ind; [split; [intro i; now destruct (N.to_nat i) | reflexivity]|].
  rewrite fold_left_app, app_length. destruct (fold_left _ L _) as [T n], IH as [held counted]. cbn -[N.to_nat] in *.
  split; [intro i | rewrite N.succ_pos_spec; lia]. rewrite lookup_store, slot_eqb, held.
  destruct (N.eqb_spec i n) as [->|other]; [now rewrite nth_error_app2, counted, Nat.sub_diag by lia|].
  destruct (Nat.lt_ge_cases (N.to_nat i) (length L)); [now rewrite nth_error_app1|].
  rewrite !(proj2 (nth_error_None _ _)); trivial. rewrite app_length. simpl. lia.
Qed.

Lemma holds_yields T L : forall i,
  (forall n, lookup (slot (i + N.of_nat n)) T = nth_error L n) -> yields (pull_from T) i L.
Proof.
  induction L as [|b L IH]; intros i H; pose proof (H 0) as here; rewrite N.add_0_r in here;
    simpl; unfold pull_from at 1; rewrite here; [reflexivity|].
  exists (N.succ i). split; [reflexivity|]. apply IH. intro n. rewrite <- (H (S n) : _ = nth_error L n).
  do 2 f_equal. lia.
Qed.

Lemma neighbours {A} (L : list A) : forall n b c, nth_error L n = Some b -> nth_error L (S n) = Some c ->
  exists before rest, L = before ++ b :: c :: rest /\ length before = n.
Proof.
  intros n b c (before & rest & -> & <-)%nth_error_split second.
  rewrite nth_error_app2, Nat.sub_succ_l, Nat.sub_diag in second by lia.
  destruct rest; [discriminate|]. injection second as ->. eauto.
Qed.

Lemma nth_exchanged {A} (b c : A) rest before : forall n, nth_error (before ++ c :: b :: rest) n =
  if n =? length before then Some c else if n =? S (length before) then Some b
  else nth_error (before ++ b :: c :: rest) n.
Proof. induction before as [|x before IH]; [now intros [|[|n]] | intros [|n]; [reflexivity | apply IH]]. Qed.

Lemma holds_exchanged T i before b c rest : length before = N.to_nat i -> holds T (before ++ b :: c :: rest) ->
  holds (store (slot i) c (store (slot (N.succ i)) b T)) (before ++ c :: b :: rest).
Proof.
  intros at_i held n. rewrite !lookup_store, !slot_eqb, held, (nth_exchanged b c), at_i.
  destruct (N.eqb_spec n i), (Nat.eqb_spec (N.to_nat n) (N.to_nat i)); trivial; try lia.
  destruct (N.eqb_spec n (N.succ i)), (Nat.eqb_spec (N.to_nat n) (S (N.to_nat i))); trivial; lia.
Qed.

Section Soundness.
Context {q : equality} {R : reading}.

Lemma covering_sound before e b c :
  In e before -> covering e b c = true -> exchangeable (denote_list before) (denote_route b) (denote_route c).
Proof.
  intro member. unfold covering, commits_at_end.
  assert (hides : forall d, ending e = ending d /\ within (bag_of (guard e)) (bag_of (guard d)) ->
    shadows (denote_list before) (denote_route d)).
  { intros d [ends less]. apply (member_shadows _ _ e _ member), shadow_rule; [now rewrite !RD_route|].
    rewrite ends. apply shadows_refl. }
  rewrite andb_true_iff, !orb_true_iff, !andb_true_iff, !same_ending_eq, !inside_spec, inside_join_spec.
  intros [_ [[[ends less] | H] | H]]; [|auto using exchangeable_shadowed ..].
  apply exchangeable_covered, (member_shadows _ _ e _ member), shadow_rule; [now rewrite RD_reads, !RD_route|].
  rewrite ends. apply end_shadows.
Qed.

Lemma may_exchange_sound T i j before b c rest : length before = N.to_nat i -> holds T (before ++ rest) ->
  may_exchange q T i j b c = true -> exchangeable (denote_list before) (denote_route b) (denote_route c).
Proof.
  intros at_i held [[earlier%N.ltb_lt cover]%andb_true_iff | effect]%orb_true_iff.
  - rewrite held, nth_error_app1 in cover by lia. follow cover. eauto using covering_sound, nth_error_In.
  - destruct q; [|discriminate]. apply one_effect_spec in effect as (b_ends & c_ends & effect).
    unfold denote_route at 2 3. rewrite b_ends, c_ends. now apply exchangeable_same.
Qed.

Lemma play_sound T' rest moves : forall T L budget, holds T L -> play q moves T budget = Done (T', rest) ->
  exists L', holds T' L' /\ denote_list L == denote_list L'.
Proof.
  induction moves as [|[i j] moves IH]; cbn [play]; intros T L budget held H.
  { injection H as <- _. now exists L. }
  rewrite !held, N2Nat.inj_succ in H.
  destruct (nth_error L (N.to_nat i)) as [b|] eqn:at_b; [|discriminate].
  destruct (nth_error L (S _)) as [c|] eqn:at_c; [|discriminate].
  destruct (neighbours _ _ _ _ at_b at_c) as (before & later & -> & at_i). follow H.
  destruct (IH _ _ _ (holds_exchanged _ _ _ _ _ _ at_i held) H) as (L' & held' & equal). exists L'. split; trivial.
  rewrite <- equal, !alternatives_app. eapply exchange_before, may_exchange_sound; eassumption.
Qed.

Lemma check_exchange_sound moves t u budget rest :
  check_exchange q moves t u budget = Done rest -> denote t == denote u.
Proof.
  unfold check_exchange. rewrite fold_routes_spec. intro H. destruct (pay_for_branches t budget); try discriminate.
  destruct (play _ _ _ _) as [[T unspent]| |] eqn:played; try discriminate.
  destruct (play_sound _ _ _ _ _ _ (proj1 (loaded _)) played) as (L & held & equal).
  rewrite <- (denote_routes t), equal. eapply has_routes_sound, H.
  apply holds_yields. intro. rewrite held. f_equal. lia.
Qed.

End Soundness.
