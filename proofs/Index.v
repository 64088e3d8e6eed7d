(** Finding the branches whose guards are within a state, without trying them all. Each branch is
    filed in a trie under some of the names that it reads, and a search follows only names that the
    state holds. The trie's depth is bounded, since the search recurses on it. *)

From AtCCS Require Export Branches.

(** A branch and its position. *)
Definition entry := (N * route)%type.

Inductive index := Index (here : list entry) (deeper : table index).

Definition no_entries : index := Index [] Empty.
Definition max_depth : nat := 32.

Definition below (p : positive) (deeper : table index) : index :=
  match lookup p deeper with Some J => J | None => no_entries end.

Fixpoint file (path : list positive) (e : entry) (J : index) : index :=
  let (here, deeper) := J in
  match path with
  | [] => Index (e :: here) deeper
  | p :: path => Index here (store p (file path e (below p deeper)) deeper)
  end.

(** The names of [l] that are not in [seen], once each. *)
Fixpoint distinct (l : list positive) (seen : table unit) (found : list positive) : list positive :=
  match l with
  | [] => found
  | p :: l => if lookup p seen then distinct l seen found else distinct l (store p tt seen) (p :: found)
  end.

Definition support (r : tally) : list positive := distinct (members r) Empty [].
Definition path_of (e : entry) : list positive := firstn max_depth (support (guard (snd e))).
Definition index_of (entries : list entry) : index := fold_left (fun J e => file (path_of e) e J) entries no_entries.

Fixpoint search (depth : nat) (names : list positive) (J : index) (found : list entry) : list entry :=
  let (here, deeper) := J in
  match depth with
  | 0 => rev_append here found
  | S depth =>
    fold_left (fun found p => match lookup p deeper with Some J => search depth names J found | None => found end)
      names (rev_append here found)
  end.

Definition enabled (J : index) (state : tally) : list entry :=
  fold_left (fun found e => if inside (guard (snd e)) state then e :: found else found)
    (search max_depth (support state) J []) [].

(** ** The search finds exactly those *)

Lemma in_fold {A B} (f : list B -> A -> list B) (adds : A -> Prop) e :
  (forall found x, In e (f found x) <-> In e found \/ adds x) ->
  forall l found, In e (fold_left f l found) <-> In e found \/ exists x, In x l /\ adds x.
Proof.
  intro step. induction l as [|x l IH]; intro found; simpl; [|rewrite IH, step]; clear; split.
  - auto.
  - now intros [|(x & [] & _)].
  - intros [[|] | (y & ? & ?)]; eauto.
  - intros [|(y & [-> |] & ?)]; eauto.
Qed.

Lemma in_support p r : In p (support r) <-> In p (members r).
Proof.
  enough (H : forall l seen found, (forall x, lookup x seen <> None -> In x found) ->
    In p (distinct l seen found) <-> In p l \/ In p found) by (unfold support; rewrite H; simpl; tauto).
  induction l as [|x l IH]; simpl; intros seen found known; [tauto|].
  destruct (lookup x seen) eqn:E; rewrite IH; trivial.
  - specialize (known x). rewrite E in known. intuition. subst. right. now apply known.
  - simpl. tauto.
  - intro y. rewrite lookup_store. destruct (Pos.eqb_spec y x); simpl; auto.
Qed.

Fixpoint filed (path : list positive) (J : index) : list entry :=
  let (here, deeper) := J in match path with [] => here | p :: path => filed path (below p deeper) end.

Lemma nothing_filed path : filed path no_entries = [].
Proof. now induction path. Qed.

Lemma in_file e new path : forall J at_path,
  In e (filed at_path (file path new J)) <-> In e (filed at_path J) \/ e = new /\ at_path = path.
Proof.
  induction path as [|p path IH]; intros [here deeper] [|x at_path]; simpl; try (intuition congruence).
  unfold below at 1. rewrite lookup_store. destruct (Pos.eqb_spec x p) as [->|]; [rewrite IH|]; intuition congruence.
Qed.

Lemma in_index e path entries : In e (filed path (index_of entries)) <-> In e entries /\ path = path_of e.
Proof.
  unfold index_of. induction entries as [|new entries IH] using rev_ind; [simpl; rewrite nothing_filed; simpl; tauto|].
  rewrite fold_left_app, in_app_iff. simpl. rewrite in_file, IH. intuition (subst; auto).
Qed.

Lemma in_search e names depth : forall J found, In e (search depth names J found) <->
  In e found \/ exists path, length path <= depth /\ incl path names /\ In e (filed path J).
Proof.
  induction depth as [|depth IH]; intros [here deeper] found; cbn [search].
  - rewrite rev_append_rev, in_app_iff, <- in_rev. split.
    + intros [|]; auto. right. now exists [].
    + intros [|([|] & short & _ & member)]; simpl in *; auto. lia.
  - rewrite (in_fold _ (fun p =>
      exists path, length path <= depth /\ incl path names /\ In e (filed path (below p deeper)))).
    + rewrite rev_append_rev, in_app_iff, <- in_rev. split.
      * intros [[|] | (p & held & path & short & all & member)]; auto; right; [exists [] | exists (p :: path)];
          simpl; auto using incl_cons, incl_nil_l with arith.
      * intros [|([|p path] & short & all & member)]; auto. apply incl_cons_inv in all as [].
        right. exists p. simpl in *. eauto 6 with arith.
    + intros so_far p. unfold below. destruct (lookup p deeper); [apply IH|].
      split; [auto | intros [|(path & _ & _ & member)]; trivial]. now rewrite nothing_filed in member.
Qed.

Lemma in_enabled e entries state :
  In e (enabled (index_of entries) state) <-> In e entries /\ inside (guard (snd e)) state = true.
Proof.
  unfold enabled. rewrite (in_fold _ (fun x => x = e /\ inside (guard (snd x)) state = true)).
  2: { intros found x. destruct (inside _ _); simpl; intuition congruence. }
  split.
  - intros [[] | (x & [[] | (path & _ & _ & [member _]%in_index)]%in_search & -> & less)]. auto.
  - intros [member less]. right. exists e. repeat split; trivial. apply in_search. right. exists (path_of e).
    repeat split; [apply firstn_le_length | | now apply in_index]. intros p on_path.
    assert (read : In p (members (guard (snd e)))).
    { apply in_support. rewrite <- (firstn_skipn max_depth). apply in_or_app. now left. }
    pose proof (proj1 (forallb_forall _ _) less p read) as fewer%N.leb_le.
    apply member_copies in read. apply in_support, member_copies. lia.
Qed.
