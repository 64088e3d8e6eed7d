(** The kernel's rules, on terms with variables. Each list rule is a test that Coq can run, and
    what passes the test is derivable from the laws. Exported certificates apply these lemmas. *)

From AtCCS Require Export ListRules.

Inductive term :=
| TEnd
| TRetry
| TVar (x : nat)
| TPrefix (alpha : action) (t : term)
| TOrElse (t u : term).

Fixpoint close (values : list expr) (t : term) : expr :=
  match t with
  | TEnd => End
  | TRetry => Retry
  | TVar x => nth x values Retry
  | TPrefix alpha t => Prefix alpha (close values t)
  | TOrElse t u => close values t orElse close values u
  end.

(** What a step of a certificate claims. *)
Definition valid_for (q : equality) (t u : term) : Prop := forall values, close values t == close values u.
Notation valid := (valid_for Effects).
Notation valid_logs := (valid_for Logs).

Lemma valid_equivalent {t u} : valid t u -> forall values, equivalent (close values t) (close values u).
Proof. intros H values. apply (derives_sound Effects), H. Qed.

Lemma valid_log_equivalent {t u} : valid_logs t u -> forall values, log_equivalent (close values t) (close values u).
Proof. intros H values. apply (derives_sound Logs), H. Qed.

Section Equational.
Context {q : equality}.

Lemma rule_refl t : valid_for q t t.
Proof. now intro. Qed.

Lemma rule_sym {t u} : valid_for q t u -> valid_for q u t.
Proof. intros H values. symmetry. apply H. Qed.

Lemma rule_trans {t u v} : valid_for q t u -> valid_for q u v -> valid_for q t v.
Proof. intros H1 H2 values. now rewrite (H1 values). Qed.

Lemma rule_prefix alpha {t u} : valid_for q t u -> valid_for q (TPrefix alpha t) (TPrefix alpha u).
Proof. intros H values. apply by_prefix, H. Qed.

Lemma rule_orElse {t t' u u'} :
  valid_for q t t' -> valid_for q u u' -> valid_for q (TOrElse t u) (TOrElse t' u').
Proof. intros H1 H2 values. apply by_orElse; [apply H1 | apply H2]. Qed.

Lemma rule_paper_law {M N} : paper_law M N -> M == N.
Proof. intro. now apply by_law, from_paper. Qed.

Lemma rule_extra_law {M N} : extra_law M N -> permits q M -> M == N.
Proof. intros. now apply by_law, from_extra. Qed.

Lemma rule_swap A B M N : disjointb A B = true ->
  prefixes (reads (A ++ B)) End orElse prefixes (reads A) M orElse prefixes (reads B) N ==
  prefixes (reads (A ++ B)) End orElse prefixes (reads B) N orElse prefixes (reads A) M.
Proof. intro. now apply by_law, from_swap, swap, disjointb_sound. Qed.

End Equational.

Ltac by_built_in instance :=
  first [exact (rule_paper_law instance) | refine (rule_extra_law instance _); permitted].

(** ** Branches: some actions, and then [end] or a variable *)

Definition path := (log * option nat)%type.

Definition tail_term (tail : option nat) : term := match tail with Some x => TVar x | None => TEnd end.
Definition meaning values (b : path) : expr := prefixes (fst b) (close values (tail_term (snd b))).
Notation total values := (alternatives (meaning values)).

Fixpoint branches (k : log) (t : term) : list path :=
  match t with
  | TEnd => [(k, None)]
  | TRetry => []
  | TVar x => [(k, Some x)]
  | TPrefix alpha t => branches (k ++ [alpha]) t
  | TOrElse t u => branches k t ++ branches k u
  end.

Lemma total_branches {q : equality} values t : forall k, total values (branches k t) == prefixes k (close values t).
Proof.
  induction t; intro k; simpl; try apply retry_right.
  - now rewrite prefixes_retry.
  - now rewrite IHt, prefixes_app.
  - now rewrite alternatives_app, IHt1, IHt2, prefixes_dist.
Qed.

Definition same_bag (r s : bag) : bool := withinb r s && withinb s r.

Definition same_tail (x y : option nat) : bool :=
  match x, y with None, None => true | Some x, Some y => x =? y | _, _ => false end.

Definition ends (b : path) : bool := same_tail (snd b) None.

Definition same_effectb (b c : path) : bool :=
  ends b && ends c && same_bag (WT (fst b) ++ RD (fst c)) (WT (fst c) ++ RD (fst b)).

Definition shadowsb (b c : path) : bool :=
  (ends b || same_tail (snd b) (snd c)) && withinb (RD (fst b)) (RD (fst c)).

Lemma same_tail_eq x y : same_tail x y = true -> x = y.
Proof. destruct x, y; simpl; try easy. now intros ->%Nat.eqb_eq. Qed.

(** Turns the tests among the hypotheses into facts. *)
Ltac tests :=
  unfold same_effectb, shadowsb, ends, same_bag in *; simpl fst in *; simpl snd in *;
  repeat match goal with
  | H : _ && _ = true |- _ => apply andb_true_iff in H as []
  | H : _ || _ = true |- _ => apply orb_true_iff in H as []
  | H : withinb _ _ = true |- _ => apply withinb_spec in H
  | H : same_tail _ _ = true |- _ => apply same_tail_eq in H
  end; subst.

Section Lists.
Context {q : equality}.

Lemma shadowsb_sound values b c : shadowsb b c = true -> shadows (meaning values b) (meaning values c).
Proof.
  destruct b, c. intro H. tests; apply shadow_rule; trivial; [apply end_shadows | apply shadows_refl].
Qed.

(** ** Flatten *)

Fixpoint same_list (L L' : list path) : bool :=
  match L, L' with
  | [], [] => true
  | (k, x) :: L, (l, y) :: L' => same_bag (RD k) (RD l) && same_bag (WT k) (WT l) && same_tail x y && same_list L L'
  | _, _ => false
  end.

Lemma same_list_sound values L : forall L', same_list L L' = true -> total values L == total values L'.
Proof.
  induction L as [|[k x] L IH]; intros [|[l y] L']; simpl; try easy. intro H. tests.
  apply orElse_proper; [apply reorder; simpl; by_counts | auto].
Qed.

(** Whether [edit] succeeds on the branches of [t], and gives those of [u]. *)
Definition edits (edit : list path -> option (list path)) (t u : term) : bool :=
  match edit (branches [] t) with Some L => same_list L (branches [] u) | None => false end.

Lemma edits_valid edit t u :
  (forall values L L', edit L = Some L' -> total values L == total values L') ->
  edits edit t u = true -> valid_for q t u.
Proof.
  unfold edits. intros sound H values. destruct (edit _) as [L|] eqn:E; [|discriminate].
  rewrite <- (total_branches values t [] : _ == close values t), <- (total_branches values u [] : _ == close values u).
  rewrite (sound _ _ _ E). now apply same_list_sound.
Qed.

Lemma rule_flatten t u : edits Some t u = true -> valid_for q t u.
Proof. apply edits_valid. now intros values L L' [= ->]. Qed.

(** ** Shadow. The Rust kernel is told which earlier branch to test; this one tries them all. *)

(** Whether [b] shadows the part [t], which stands under the actions [k]. *)
Fixpoint cuts (k : log) (t : term) (b : path) : bool :=
  match t with
  | TPrefix alpha t => cuts (k ++ [alpha]) t b
  | TVar x => shadowsb b (k, Some x)
  | _ => shadowsb b (k, None)
  end.

Lemma cuts_sound values b t : forall k,
  cuts k t b = true -> shadows (meaning values b) (prefixes k (close values t)).
Proof.
  induction t; intros k H; simpl in H;
    try (eapply shadows_trans; [apply shadowsb_sound, H | apply shadows_under; auto using end_shadows, shadows_refl]).
  apply IHt in H. now rewrite prefixes_app in H.
Qed.

Fixpoint prunes (earlier : list path) (k : log) (t u : term) : bool :=
  match u, t with
  | TRetry, TRetry | TEnd, TEnd => true
  | TRetry, _ => existsb (cuts k t) earlier || match branches k t with [] => true | _ => false end
  | TVar y, TVar x => x =? y
  | TPrefix beta u, TPrefix alpha t => if action_eq_dec alpha beta then prunes earlier (k ++ [alpha]) t u else false
  | TOrElse u1 u2, TOrElse t1 t2 => prunes earlier k t1 u1 && prunes (earlier ++ branches k u1) k t2 u2
  | _, _ => false
  end.

Lemma cut_sound values earlier k t :
  existsb (cuts k t) earlier || match branches k t with [] => true | _ => false end = true ->
  total values earlier orElse prefixes k (close values t) == total values earlier orElse prefixes k Retry.
Proof.
  rewrite prefixes_retry. intros [(b & member & H)%existsb_exists | H]%orb_true_iff.
  - rewrite retry_right. apply (member_shadows _ _ b); trivial. now apply cuts_sound.
  - rewrite <- total_branches. now destruct (branches k t).
Qed.

Lemma prunes_sound values t : forall u earlier k, prunes earlier k t u = true ->
  total values earlier orElse prefixes k (close values t) == total values earlier orElse prefixes k (close values u).
Proof.
  induction t; intros [] earlier k H; try discriminate; try reflexivity; try (apply cut_sound; exact H); simpl in *.
  - now apply Nat.eqb_eq in H as ->.
  - destruct (action_eq_dec _ _) as [<-|]; [|discriminate]. apply IHt in H. now rewrite !prefixes_app in H.
  - apply andb_true_iff in H as [H1%IHt1 H2%IHt2]. rewrite alternatives_app, total_branches in H2.
    now rewrite !prefixes_dist, <- !reassociate, H1.
Qed.

Lemma rule_shadow t u : prunes [] [] t u = true -> valid_for q t u.
Proof. intros H values. apply (prunes_sound values) in H. simpl in H. now rewrite !retry_left in H. Qed.

(** ** Refine *)

Fixpoint refined (dropped : list nat) (position : nat) (L : list path) : option (list path) :=
  match L with
  | [] => Some []
  | b :: rest =>
    match refined dropped (S position) rest, existsb (Nat.eqb position) dropped with
    | Some kept, false => Some (b :: kept)
    | Some (c :: kept), true => if same_effectb b c && withinb (RD (fst c)) (RD (fst b)) then Some (c :: kept) else None
    | _, _ => None
    end
  end.

Lemma refined_valid dropped t u : q = Effects -> edits (refined dropped 0) t u = true -> valid_for q t u.
Proof.
  intro only_effects. apply edits_valid. intros values L. generalize 0.
  induction L as [|b L IH]; simpl; intros position L'; [now intros [= <-]|].
  destruct (refined _ _ L) as [kept|] eqn:E; [rewrite (IH _ _ E); clear IH E | discriminate].
  destruct (existsb _ _); [|destruct kept; now intros [= <-]].
  destruct kept as [|c kept]; [discriminate|]. destruct (_ && _) eqn:H; [intros [= <-] | discriminate].
  simpl. rewrite <- reassociate. apply orElse_proper; [|reflexivity].
  destruct b, c. revert only_effects. tests. intro. apply refine_rule; trivial. simpl. effects.
Qed.

(** ** Exchange *)

Definition covers (e b c : path) : bool :=
  ends e && withinb (RD (fst e)) (join (RD (fst b)) (RD (fst c))) || shadowsb e b || shadowsb e c.

(** Equal effects are a reason only for [=]. *)
Definition freely (b c : path) : bool := match q with Effects => same_effectb b c | Logs => false end.

Definition exchanged (L : option (list path)) (move : nat * nat) : option (list path) :=
  match L with
  | None => None
  | Some L =>
    let earlier := firstn (fst move) L in
    match skipn (fst move) L with
    | b :: c :: rest =>
      if freely b c || match nth_error earlier (snd move) with Some e => covers e b c | None => false end
      then Some (earlier ++ c :: b :: rest) else None
    | _ => None
    end
  end.

Lemma covers_sound values earlier e b c :
  In e earlier -> covers e b c = true -> exchangeable (total values earlier) (meaning values b) (meaning values c).
Proof.
  intros member [[H | H]%orb_true_iff | H]%orb_true_iff.
  - apply exchangeable_covered, (member_shadows _ _ e); trivial. destruct e. tests.
    apply shadow_rule; [now rewrite RD_reads | apply end_shadows].
  - apply exchangeable_shadowed. left. eauto using member_shadows, shadowsb_sound.
  - apply exchangeable_shadowed. right. eauto using member_shadows, shadowsb_sound.
Qed.

Lemma exchanged_sound values L move L' : exchanged (Some L) move = Some L' -> total values L == total values L'.
Proof.
  simpl. intro H. rewrite <- (firstn_skipn (fst move) L).
  destruct (skipn _ L) as [|b [|c rest]]; try discriminate.
  destruct (_ || _) eqn:allowed; [injection H as <- | discriminate].
  rewrite !alternatives_app. apply exchange_before. apply orb_true_iff in allowed as [same | cover].
  - destruct b, c. unfold freely in same. destruct q; [|discriminate]. tests. apply exchangeable_same. simpl. effects.
  - destruct (nth_error _ _) eqn:found; [|discriminate]. eauto using covers_sound, nth_error_In.
Qed.

Lemma rule_exchange moves t u : edits (fun L => fold_left exchanged moves (Some L)) t u = true -> valid_for q t u.
Proof.
  apply edits_valid. intros values L. induction moves as [|move moves IH] using rev_ind; intro L'; [now intros [= ->]|].
  rewrite fold_left_app. cbn [fold_left]. destruct (fold_left _ _ _) as [between|]; [|discriminate].
  rewrite (IH between eq_refl). apply exchanged_sound.
Qed.

End Lists.

Lemma rule_refine dropped t u : edits (refined dropped 0) t u = true -> valid t u.
Proof. now apply refined_valid. Qed.
