(** Sequences that grow at one end: Okasaki's zeroless binary random-access lists. Adding takes
    constant time on average, and reaching back d places takes log d. A certificate mostly cites what
    it has just defined, so this is much faster than a table. The checker needs only that what
    comes out was put in. *)

From Coq Require Export NArith.

Inductive tree (A : Type) := Leaf (x : A) | Fork (newer older : tree A).

(** The trees of each level are twice the size of those above. *)
Inductive pile (A : Type) := Bottom | One (t : tree A) (lower : pile A) | Two (t u : tree A) (lower : pile A).

Arguments Leaf {A}.
Arguments Fork {A}.
Arguments Bottom {A}.
Arguments One {A}.
Arguments Two {A}.

Fixpoint push_tree {A} (new : tree A) (S : pile A) : pile A :=
  match S with
  | Bottom => One new Bottom
  | One t lower => Two new t lower
  | Two t u lower => One new (push_tree (Fork t u) lower)
  end.

Definition half {A} (d : N) (found : option (tree A)) : option (tree A) :=
  match found with Some (Fork newer older) => Some (if N.even d then newer else older) | _ => None end.

Fixpoint tree_back {A} (d : N) (S : pile A) : option (tree A) :=
  match S, d with
  | Bottom, _ => None
  | One t _, 0 | Two t _ _, 0 | Two _ t _, 1 => Some t
  | One _ lower, _ => let d := N.pred d in half d (tree_back (N.div2 d) lower)
  | Two _ _ lower, _ => half d (tree_back (N.pred (N.div2 d)) lower)
  end%N.

Definition push {A} (x : A) : pile A -> pile A := push_tree (Leaf x).

(** What was pushed [d] places before the last. *)
Definition back {A} (d : N) (S : pile A) : option A := match tree_back d S with Some (Leaf x) => Some x | _ => None end.

Fixpoint in_tree {A} (x : A) (t : tree A) : Prop :=
  match t with Leaf y => x = y | Fork t u => in_tree x t \/ in_tree x u end.

Fixpoint in_pile {A} (x : A) (S : pile A) : Prop :=
  match S with
  | Bottom => False
  | One t lower => in_tree x t \/ in_pile x lower
  | Two t u lower => in_tree x t \/ in_tree x u \/ in_pile x lower
  end.

Lemma in_push {A} (x y : A) S : in_pile x (push y S) -> x = y \/ in_pile x S.
Proof.
  unfold push. change (x = y) with (in_tree x (Leaf y)). generalize (Leaf y).
  induction S as [| |t u lower IH]; simpl; intro new; [tauto ..|]. specialize (IH (Fork t u)). simpl in IH. tauto.
Qed.

Lemma back_in {A} (x : A) d S : back d S = Some x -> in_pile x S.
Proof.
  enough (H : forall d t, tree_back d S = Some t -> in_tree x t -> in_pile x S).
  { unfold back. destruct (tree_back d S) as [[y|]|] eqn:found; try discriminate.
    intros [= ->]. now apply (H _ _ found). }
  assert (halves : forall d found t, half d found = Some t -> in_tree x t -> exists u, found = Some u /\ in_tree x u).
  { intros e [[|]|] t [= <-] inside. eexists. split; [reflexivity|]. simpl. destruct (N.even e); auto. }
  induction S; intros [|[]] found H inside; cbn [tree_back in_pile] in *; try discriminate;
    try (injection H as <-; tauto); destruct (halves _ _ _ H inside) as (whole & ? & ?); eauto.
Qed.
