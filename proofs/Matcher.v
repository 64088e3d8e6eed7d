(** The rule [law NAME]. A substitution is guessed from the first place where each variable of the
    law stands, and then both sides are tested against it. Only the test needs a proof. *)

From AtCCS Require Export Nodes.

(** Actions and names are numbered together: [rd 0] and [wt 0] are on one name. *)
Inductive action_pattern := any (i : nat) | rd (i : nat) | wt (i : nat).

Inductive pattern :=
| PEnd
| PRetry
| PVar (x : nat)
| PPrefix (alpha : action_pattern) (body : pattern)
| POrElse (p r : pattern).

Section Laws.
Declare Scope pattern_scope.
Local Infix "|>" := PPrefix (at level 55, right associativity) : pattern_scope.
Local Infix "orElse" := POrElse : pattern_scope.
Local Open Scope pattern_scope.
Let L := PVar 0.
Let M := PVar 1.
Let N := PVar 2.
Let α := any 0.
Let β := any 1.

Definition laws_for_logs : list (string * (pattern * pattern)) := [
  ("comm", (α |> β |> M, β |> α |> M));
  ("dist", (α |> (M orElse N), α |> M orElse α |> N));
  ("ass", (L orElse (M orElse N), (L orElse M) orElse N));
  ("idem", (M orElse M, M));
  ("absRt1", (α |> PRetry, PRetry));
  ("absRt2l", (PRetry orElse M, M));
  ("absRt2r", (M orElse PRetry, M));
  ("absEnd", (PEnd orElse M, PEnd));
  ("absWt", (wt 0 |> M orElse M, wt 0 |> M));
  ("absPre", (M orElse α |> M, M));
  ("dup", (M orElse N orElse M, M orElse N))
]%string.

Definition laws (q : equality) : list (string * (pattern * pattern)) :=
  match q with
  | Effects => ("absRw"%string, (rd 0 |> wt 0 |> PEnd orElse PEnd, PEnd)) :: laws_for_logs
  | Logs => laws_for_logs
  end.
End Laws.

Definition law_named (q : equality) (word : string) := find (fun law => String.eqb (fst law) word) (laws q).

Fixpoint part_at (x : nat) (p : pattern) (t : node) : option node :=
  match p, t with
  | PVar y, _ => if x =? y then Some t else None
  | PPrefix _ p, NPrefix _ _ t => part_at x p t
  | POrElse p r, NOrElse _ t u => first (part_at x p t) (part_at x r u)
  | _, _ => None
  end.

Fixpoint action_at (i : nat) (p : pattern) (t : node) : option act :=
  match p, t with
  | PPrefix (any j | rd j | wt j) p, NPrefix _ alpha t => if i =? j then Some alpha else action_at i p t
  | POrElse p r, NOrElse _ t u => first (action_at i p t) (action_at i r u)
  | _, _ => None
  end.

Definition name_in (alpha : act) : positive := match alpha with Read a | Write a => a end.

Definition filled (actions : nat -> act) (alpha : action_pattern) : act :=
  match alpha with any i => actions i | rd i => Read (name_in (actions i)) | wt i => Write (name_in (actions i)) end.

Fixpoint fits (parts : nat -> node) (actions : nat -> act) (p : pattern) (t : node) : bool :=
  match p, t with
  | PEnd, NEnd | PRetry, NRetry => true
  | PVar x, _ => same (parts x) t
  | PPrefix alpha p, NPrefix _ beta t => same_act (filled actions alpha) beta && fits parts actions p t
  | POrElse p r, NOrElse _ t u => fits parts actions p t && fits parts actions r u
  | _, _ => false
  end.

(** Every variable of a law stands on its left side. *)
Definition is_instance (q : equality) (word : string) (t u : node) : bool :=
  match law_named q word with
  | None => false
  | Some (_, (p, r)) =>
    let parts x := match part_at x p t with Some part => part | None => t end in
    let actions i := match action_at i p t with Some alpha => alpha | None => Read 1 end in
    fits parts actions p t && fits parts actions r u
  end.

Section Soundness.
Context {q : equality} {R : reading} (P : node -> Prop) (pooled : pool P).

Fixpoint substituted (parts : nat -> node) (actions : nat -> act) (p : pattern) : expr :=
  match p with
  | PEnd => End
  | PRetry => Retry
  | PVar x => denote (parts x)
  | PPrefix alpha p => Prefix (spelled (filled actions alpha)) (substituted parts actions p)
  | POrElse p r => substituted parts actions p orElse substituted parts actions r
  end.

Lemma laws_hold parts actions :
  Forall (fun '(_, (p, r)) => substituted parts actions p == substituted parts actions r) (laws q).
Proof. destruct q; repeat (apply Forall_cons; [simpl; law|]); apply Forall_nil. Qed.

Lemma part_pooled x p : forall t part, P t -> part_at x p t = Some part -> P part.
Proof.
  induction p; intros t part known H; pose proof (has_parts P pooled t known) as parts;
    simpl in H; unfold first in H; follow H; simpl in parts; try injection H as <-; intuition (eauto; discriminate).
Qed.

Lemma fits_sound parts actions p : (forall x, P (parts x)) ->
  forall t, P t -> fits parts actions p t = true -> denote t = substituted parts actions p.
Proof.
  intro all. induction p; intros t known H; pose proof (has_parts P pooled t known) as inner;
    simpl in H; follow H; simpl in *; conjuncts; trivial.
  - now rewrite (same_eq P pooled _ _ (all x) known H).
  - f_equal; [f_equal; symmetry; now apply same_act_eq | auto].
  - f_equal; intuition.
Qed.

Lemma is_instance_sound word t u : P t -> P u -> is_instance q word t u = true -> denote t == denote u.
Proof.
  unfold is_instance. intros known_t known_u H.
  destruct (law_named q word) as [[? [p r]]|] eqn:found; [apply find_some in found as [member _] | discriminate].
  assert (all : forall x, P match part_at x p t with Some part => part | None => t end).
  { intro x. destruct (part_at x p t) eqn:E; [exact (part_pooled _ _ _ _ known_t E) | assumption]. }
  apply andb_true_iff in H as [->%(fits_sound _ _ _ all) ->%(fits_sound _ _ _ all)]; trivial.
  exact (proj1 (Forall_forall _ _) (laws_hold _ _) _ member).
Qed.

End Soundness.
