(** A certificate's terms, as the checker holds them. Parts are shared, so a term can be exponential
    when written out. Each node has a number, and comparing numbers stands for comparing terms:
    that is right within a [pool], which Arena.v maintains. Names are numbers too. *)

From AtCCS Require Export Table ListRules.

Inductive act := Read (a : positive) | Write (a : positive).

Inductive node :=
| NEnd
| NRetry
| NVar (id : positive) (x : positive)
| NPrefix (id : positive) (alpha : act) (body : node)
| NOrElse (id : positive) (t u : node).

Definition id (t : node) : positive :=
  match t with NEnd => 1 | NRetry => 2 | NVar i _ | NPrefix i _ _ | NOrElse i _ _ => i end.

Definition same (t u : node) : bool := Pos.eqb (id t) (id u).

Definition same_act (alpha beta : act) : bool :=
  match alpha, beta with Read a, Read b | Write a, Write b => Pos.eqb a b | _, _ => false end.

Lemma same_act_eq alpha beta : same_act alpha beta = true -> alpha = beta.
Proof. destruct alpha, beta; simpl; try easy; now intros ->%Pos.eqb_eq. Qed.

Definition parts_in (P : node -> Prop) (t : node) : Prop :=
  match t with NPrefix _ _ body => P body | NOrElse _ t u => P t /\ P u | _ => True end.

(** A set of nodes with distinct numbers, and with the parts of each. *)
Record pool (P : node -> Prop) : Prop := {
  same_eq : forall t u, P t -> P u -> same t u = true -> t = u;
  has_parts : forall t, P t -> parts_in P t
}.

(** ** What a node stands for. Only proofs use this. *)

Class reading := {
  spell : positive -> name;
  spell_injective : forall a b, spell a = spell b -> a = b;
  value_of : name -> expr
}.

Definition spelled {R : reading} (alpha : act) : action :=
  match alpha with Read a => Rd (spell a) | Write a => Wt (spell a) end.

Fixpoint denote {R : reading} (t : node) : expr :=
  match t with
  | NEnd => End
  | NRetry => Retry
  | NVar _ x => value_of (spell x)
  | NPrefix _ alpha body => Prefix (spelled alpha) (denote body)
  | NOrElse _ t u => denote t orElse denote u
  end.

(** [H] says that a computation succeeded: follows it through the tests that it made. *)
Ltac follow H :=
  repeat match type of H with
  | match ?test with _ => _ end = _ => first [is_var test; destruct test | destruct test eqn:?]; try discriminate H
  end.

Ltac conjuncts := repeat match goal with H : _ && _ = true |- _ => apply andb_true_iff in H as [] end.
