(** Bags of numbered names, with a table of their counts. Adding a name shares the old bag, so the
    branches of a tree share their common reads. A test looks up only the members of the bag that
    it says is the smaller. *)

From AtCCS Require Export Nodes.

Definition counted (p : positive) (counts : table N) : N := match lookup p counts with Some n => n | None => 0 end.

Record tally := {
  members : list positive;
  size : N;
  counts : table N;
  counts_exact : forall p, N.to_nat (counted p counts) = count_occ Pos.eq_dec members p
}.

Definition copies (p : positive) (r : tally) : N := counted p (counts r).

Definition no_names : tally := Build_tally [] 0 Empty (fun _ => eq_refl).

Lemma one_more p r x :
  N.to_nat (counted x (store p (N.succ (copies p r)) (counts r))) = count_occ Pos.eq_dec (p :: members r) x.
Proof.
  unfold counted at 1. rewrite lookup_store. simpl. rewrite <- counts_exact. unfold copies.
  destruct (Pos.eqb_spec x p), (Pos.eq_dec p x); subst; try easy. lia.
Qed.

Definition add (p : positive) (r : tally) : tally :=
  Build_tally (p :: members r) (N.succ (size r)) (store p (N.succ (copies p r)) (counts r)) (one_more p r).

Definition inside (r s : tally) : bool := forallb (fun p => copies p r <=? copies p s)%N (members r).

Definition inside_join (e r s : tally) : bool :=
  forallb (fun p => copies p e <=? N.max (copies p r) (copies p s))%N (members e).

(** Whether [r + r'] is within [s + s']. *)
Definition inside_sum (r r' s s' : tally) : bool :=
  let fits p := (copies p r + copies p r' <=? copies p s + copies p s')%N in
  forallb fits (members r) && forallb fits (members r').

Section Bags.
Context {R : reading}.

Definition bag_of (r : tally) : bag := map spell (members r).

Lemma count_add a p r : count a (bag_of (add p r)) = one a (spell p) + count a (bag_of r).
Proof. reflexivity. Qed.

Lemma length_add p r : length (bag_of (add p r)) = S (length (bag_of r)).
Proof. reflexivity. Qed.

Lemma count_spelled p r : count (spell p) (bag_of r) = N.to_nat (copies p r).
Proof.
  unfold copies, bag_of. rewrite counts_exact. induction (members r) as [|x l IH]; simpl; trivial.
  destruct (one_cases (spell p) (spell x)) as [[same%spell_injective ->]|[? ->]], (Pos.eq_dec x p); simpl; congruence.
Qed.

Lemma member_copies p r : In p (members r) <-> (0 < copies p r)%N.
Proof. rewrite (count_occ_In Pos.eq_dec), <- counts_exact. unfold copies. lia. Qed.

Lemma absent_or_member a r : count a (bag_of r) = 0 \/ exists p, a = spell p /\ In p (members r).
Proof.
  unfold bag_of. induction (members r) as [|x l IH]; simpl; [now left|].
  destruct (one_cases a (spell x)) as [[]|[_ ->]]; [eauto|]. destruct IH as [|(p & ? & ?)]; eauto.
Qed.

(** A test of the members decides a fact about all names, if absent names have it anyway. *)
Lemma all_members test r (P : name -> Prop) :
  (forall p, test p = true <-> P (spell p)) ->
  forallb test (members r) = true <-> forall a, count a (bag_of r) = 0 \/ P a.
Proof.
  intro decides. rewrite forallb_forall. split; intro H.
  - intro a. destruct (absent_or_member a r) as [|(p & -> & member)]; [now left | right; now apply decides, H].
  - intros p member%member_copies. apply decides. destruct (H (spell p)) as [absent|]; trivial.
    rewrite count_spelled in absent. lia.
Qed.

Ltac counting := intro; rewrite N.leb_le, !count_spelled; lia.

Lemma inside_spec r s : inside r s = true <-> within (bag_of r) (bag_of s).
Proof.
  unfold inside. rewrite (all_members _ _ (fun a => count a (bag_of r) <= count a (bag_of s))) by counting.
  split; intro; by_counts.
Qed.

Lemma inside_join_spec e r s : inside_join e r s = true <-> within (bag_of e) (join (bag_of r) (bag_of s)).
Proof.
  unfold inside_join.
  rewrite (all_members _ _ (fun a => count a (bag_of e) <= Nat.max (count a (bag_of r)) (count a (bag_of s))))
    by counting.
  split; intro; by_counts.
Qed.

Lemma inside_sum_spec r r' s s' :
  inside_sum r r' s s' = true <-> within (bag_of r ++ bag_of r') (bag_of s ++ bag_of s').
Proof.
  unfold inside_sum. rewrite andb_true_iff,
    !(all_members _ _ (fun a => count a (bag_of r) + count a (bag_of r') <= count a (bag_of s) + count a (bag_of s')))
    by counting.
  split; [intros []; by_counts | split; by_counts].
Qed.

End Bags.

#[global] Hint Rewrite @count_add : counts.
#[global] Opaque bag_of.
