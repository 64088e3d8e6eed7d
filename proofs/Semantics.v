(** Atomic expressions, their rules, and weak atomic equivalence, as in Acciai, Boreale and
    Dal Zilio, "A Concurrent Calculus with Atomic Transactions" (arXiv cs/0610137). Equality of logs
    is not in the paper, but is defined from the same rules.

    This file and the definitions in Bags.v are all that has to be read to know what an exported
    theorem says. *)

From Coq Require Export Relations.
From AtCCS Require Export Bags.

Inductive action := Rd (a : name) | Wt (a : name).

Inductive expr :=
| End
| Retry
| Prefix (alpha : action) (M : expr)
| OrElse (M N : expr).

Infix "orElse" := OrElse (at level 60, right associativity).

Definition log := list action.

Fixpoint RD (d : log) : bag :=
  match d with [] => [] | Rd a :: rest => a :: RD rest | Wt _ :: rest => RD rest end.

Fixpoint WT (d : log) : bag :=
  match d with [] => [] | Wt a :: rest => a :: WT rest | Rd _ :: rest => WT rest end.

Inductive ongoing :=
| Block (M : expr) (s : bag) (d : log)
| Either (A B : ongoing).

Inductive step : ongoing -> ongoing -> Prop :=
| ARdOk a M s d : within (RD d ++ [a]) s -> step (Block (Prefix (Rd a) M) s d) (Block M s (d ++ [Rd a]))
| ARdF a M s d : ~ within (RD d ++ [a]) s -> step (Block (Prefix (Rd a) M) s d) (Block Retry s d)
| AWr a M s d : step (Block (Prefix (Wt a) M) s d) (Block M s (d ++ [Wt a]))
| AOI M N s d : step (Block (M orElse N) s d) (Either (Block M s d) (Block N s d))
| AOF s d B : step (Either (Block Retry s d) B) B
| AOE s d B : step (Either (Block End s d) B) (Block End s d)
| AOL A A' B : step A A' -> step (Either A B) (Either A' B)
| AOR A B B' : step B B' -> step (Either A B) (Either A B').

Definition steps := clos_refl_trans ongoing step.

Definition commits (M : expr) (s : bag) (d : log) : Prop := steps (Block M s []) (Block End s d).
Definition retries (M : expr) (s : bag) : Prop := exists d, steps (Block M s []) (Block Retry s d).

(** The state after a commit. *)
Definition after (s : bag) (d : log) : bag := minus s (RD d) ++ WT d.

Definition equivalent_in (s : bag) (M N : expr) : Prop :=
  (retries M s /\ retries N s) \/
  (exists d e, commits M s d /\ commits N s e /\ forall a, count a (after s d) = count a (after s e)).

(** Weak atomic equivalence, M = N. *)
Definition equivalent (M N : expr) : Prop := forall s, equivalent_in s M N.

(** The same bag of reads, and the same bag of writes. *)
Definition same_log (d e : log) : Prop :=
  forall a, count a (RD d) = count a (RD e) /\ count a (WT d) = count a (WT e).

Definition log_equivalent_in (s : bag) (M N : expr) : Prop :=
  (retries M s /\ retries N s) \/ (exists d e, commits M s d /\ commits N s e /\ same_log d e).

(** Equality of logs, M === N. *)
Definition log_equivalent (M N : expr) : Prop := forall s, log_equivalent_in s M N.

(** The two equalities, by what they compare. *)
Inductive equality := Effects | Logs.

Definition equal_in (q : equality) : bag -> expr -> expr -> Prop :=
  match q with Effects => equivalent_in | Logs => log_equivalent_in end.

Definition equal (q : equality) (M N : expr) : Prop := forall s, equal_in q s M N.

(** The weak atomic preorder, M >= N. *)
Definition above (M N : expr) : Prop :=
  forall s, retries N s \/ (exists d e, commits N s d /\ commits M s e).
