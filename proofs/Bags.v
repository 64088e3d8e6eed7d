(** Finite bags of names, as lists whose order does not matter. *)

From Coq Require Export String List Arith Bool Lia Permutation.
Export ListNotations.
Open Scope list_scope.

Definition name := string.
Definition bag := list name.

Definition one (a b : name) : nat := if String.eqb a b then 1 else 0.

Fixpoint count (a : name) (s : bag) : nat :=
  match s with [] => 0 | b :: rest => one a b + count a rest end.

(** One copy fewer. *)
Fixpoint take (a : name) (s : bag) : bag :=
  match s with [] => [] | b :: rest => if String.eqb a b then rest else b :: take a rest end.

Definition minus (s r : bag) : bag := fold_left (fun s a => take a s) r s.
Definition join (r s : bag) : bag := r ++ minus s r.
Definition within (r s : bag) : Prop := forall a, count a r <= count a s.
Definition disjoint (r s : bag) : Prop := forall a, count a r = 0 \/ count a s = 0.

Fixpoint withinb (r s : bag) : bool :=
  match r with [] => true | a :: rest => (0 <? count a s) && withinb rest (take a s) end.

Lemma one_cases a b : (a = b /\ one a b = 1) \/ (a <> b /\ one a b = 0).
Proof. unfold one; destruct (String.eqb_spec a b); auto. Qed.

Lemma one_same a : one a a = 1.
Proof. unfold one; now rewrite String.eqb_refl. Qed.

Lemma count_app a r s : count a (r ++ s) = count a r + count a s.
Proof. induction r; simpl; lia. Qed.

Lemma count_take a b s : count a (take b s) = count a s - one a b.
Proof.
  induction s as [|c s IH]; simpl; [reflexivity|].
  destruct (String.eqb_spec b c) as [->|differ]; simpl; [lia|].
  destruct (one_cases a b) as [[]|[]], (one_cases a c) as [[]|[]]; try congruence; lia.
Qed.

Lemma count_minus a r : forall s, count a (minus s r) = count a s - count a r.
Proof.
  unfold minus; induction r; intro s; simpl; [lia|]. rewrite IHr, count_take; lia.
Qed.

Lemma count_join a r s : count a (join r s) = Nat.max (count a r) (count a s).
Proof. unfold join; rewrite count_app, count_minus; lia. Qed.

#[global] Hint Rewrite count_app count_take count_minus count_join one_same : counts.

(** Instantiates every hypothesis about all names with [a], and does the arithmetic. *)
Ltac at_name a :=
  unfold within, disjoint in *;
  repeat match goal with H : forall _ : name, _ |- _ => specialize (H a) end;
  do 3 (simpl in *; autorewrite with counts in * ); try lia.

Ltac by_counts := let a := fresh "a" in intro a; at_name a.

Lemma withinb_spec r : forall s, withinb r s = true <-> within r s.
Proof.
  induction r as [|b r IH]; intro s; simpl.
  - split; [intros _; by_counts | reflexivity].
  - rewrite andb_true_iff, Nat.ltb_lt, IH. clear IH. split.
    + intros [held rest] a. destruct (one_cases a b) as [[-> ?]|[]]; [at_name b | at_name a].
    + intro all. split; [at_name b | by_counts].
Qed.

Lemma take_comm a b s : take a (take b s) = take b (take a s).
Proof.
  induction s as [|c s IH]; simpl; [reflexivity|].
  destruct (String.eqb b c) eqn:B, (String.eqb a c) eqn:A; simpl; rewrite ?A, ?B; try congruence.
  apply String.eqb_eq in A, B; congruence.
Qed.

Definition disjointb (r s : bag) : bool := forallb (fun a => count a s =? 0) r.

Lemma disjointb_sound r s : disjointb r s = true -> disjoint r s.
Proof.
  induction r as [|b r IH]; simpl; intros H a; [now left|].
  apply andb_true_iff in H as [absent%Nat.eqb_eq rest]. specialize (IH rest a). simpl.
  destruct (one_cases a b) as [[-> ?]|[]]; lia.
Qed.
