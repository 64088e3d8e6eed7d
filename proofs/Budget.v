(** The limit on work. Shared terms can stand for exponential trees, so the list rules pay for what
    they visit, at the Rust kernel's prices: both then give up on the same certificates. Running out
    only ever rejects, so there is nothing to prove here.

    A walk over a term passes on what remains to be done as [next]. Every call is then a tail call,
    and a deep term needs no deep stack. *)

From AtCCS Require Export Nodes.
Local Open Scope N_scope.

Inductive outcome (A : Type) := Done (result : A) | Wrong | Spent.
Arguments Done {A}.
Arguments Wrong {A}.
Arguments Spent {A}.

Notation "'do' x <- first ; rest" := (match first with Done x => rest | Wrong => Wrong | Spent => Spent end)
  (at level 200, x pattern, first at level 100, rest at level 200).
Notation "'require' test ; rest" := (if test then rest else Wrong)
  (at level 200, test at level 100, rest at level 200).

Definition max_actions : N := 50000000.
Definition step_budget : N := 4 * max_actions + 100000000.
Definition total_budget : N := 4 * step_budget.
Definition branch_cost : N := 12.

Definition spend (cost budget : N) : outcome N := if cost <=? budget then Done (budget - cost) else Spent.

(** Pays 1 for each node of [t] written out, and [leaf] of its depth for each branch. *)
Fixpoint pay (leaf : N -> N) (t : node) (depth budget : N) (next : N -> outcome N) : outcome N :=
  do budget <- spend 1 budget;
  match t with
  | NRetry => next budget
  | NEnd | NVar _ _ => do budget <- spend (leaf depth) budget; next budget
  | NPrefix _ _ body => pay leaf body (N.succ depth) budget next
  | NOrElse _ t u => pay leaf t depth budget (fun budget => pay leaf u depth budget next)
  end.

(** Branches are paid for before any is built, so a list that is too long takes no memory. *)
Definition pay_for_branches (t : node) (budget : N) : outcome N := pay (N.add branch_cost) t 0 budget Done.

(** Whether [t] is small enough to write out, in a certificate of so many distinct terms. *)
Definition printable (terms : N) (t : node) : bool :=
  match pay (fun _ => 0) t 0 (3 * max_actions + 2 + terms) Done with Done _ => true | _ => false end.
