(** Checking a certificate's steps in order. The invariant is that every equation in the table of
    proved steps is derivable from the laws. *)

From AtCCS Require Export Matcher Swap Shadow Refine Exchange.

Inductive rule :=
| ByRefl
| BySym (s : N)
| ByTrans (s s' : N)
| ByPrefix (s : N)
| ByOrElse (s s' : N)
| ByLaw (law : string)
| BySwap (n : N)
| ByFlatten
| ByShadow (hints : list N)
| ByRefine (dropped : list N)
| ByExchange (moves : list (N * N)).

Definition equation := (node * node)%type.

(** Whether the step [s] proves [t = u]. *)
Definition cites (proved : table equation) (s : N) (t u : node) : bool :=
  match lookup (slot s) proved with Some (t', u') => same t' t && same u' u | None => false end.

Definition check_step (q : equality) (proved : table equation) (t u : node) (why : rule) (budget : N) : outcome N :=
  match why with
  | ByRefl => require same t u; Done budget
  | BySym s => require cites proved s u t; Done budget
  | ByTrans s s' =>
    match lookup (slot s) proved with
    | Some (_, between) => require cites proved s t between && cites proved s' between u; Done budget
    | None => Wrong
    end
  | ByPrefix s =>
    match t, u with
    | NPrefix _ alpha t, NPrefix _ beta u => require same_act alpha beta && cites proved s t u; Done budget
    | _, _ => Wrong
    end
  | ByOrElse s s' =>
    match t, u with
    | NOrElse _ t t', NOrElse _ u u' => require cites proved s t u && cites proved s' t' u'; Done budget
    | _, _ => Wrong
    end
  | ByLaw law => require is_instance q law t u; Done budget
  | BySwap n => check_swap n t u budget
  | ByFlatten => check_flatten t u budget
  | ByShadow hints => check_shadow hints t u budget
  | ByRefine dropped => match q with Effects => check_refine dropped t u budget | Logs => Wrong end
  | ByExchange moves => check_exchange q moves t u budget
  end.

Inductive finding := Proved | WrongStep (s : N) | WrongGoal | OverBudget.

(** [proved] holds the [n] steps before [todo]. *)
Fixpoint check_steps (q : equality) (goal : equation) (todo : list (equation * rule)) (proved : table equation)
    (n total : N) : finding :=
  match todo with
  | [] => if cites proved (N.pred n) (fst goal) (snd goal) then Proved else WrongGoal
  | ((t, u), why) :: todo =>
    let allowed := N.min step_budget total in
    match check_step q proved t u why allowed with
    | Done unspent => check_steps q goal todo (store (slot n) (t, u) proved) (N.succ n) (total - (allowed - unspent))
    | Wrong => WrongStep n
    | Spent => OverBudget
    end
  end.

Definition sides_in (P : node -> Prop) (e : equation) : Prop := P (fst e) /\ P (snd e).

Section Soundness.
Context {q : equality} {R : reading} (P : node -> Prop) (pooled : pool P).

Definition established (e : equation) : Prop := sides_in P e /\ denote (fst e) == denote (snd e).

Lemma cites_sound proved s t u :
  everywhere established proved -> P t -> P u -> cites proved s t u = true -> denote t == denote u.
Proof.
  unfold cites. intros sound known_t known_u H. destruct (lookup _ _) as [[t' u']|] eqn:found; [|discriminate].
  destruct (sound _ _ found) as [[] equal]. conjuncts.
  now rewrite <- (same_eq P pooled t' t), <- (same_eq P pooled u' u).
Qed.

Lemma check_step_sound proved t u why budget rest :
  everywhere established proved -> P t -> P u -> check_step q proved t u why budget = Done rest -> denote t == denote u.
Proof.
  intros sound known_t known_u H. pose proof (fun s t u => cites_sound proved s t u sound) as cited.
  pose proof (has_parts P pooled t known_t) as in_t. pose proof (has_parts P pooled u known_u) as in_u.
  destruct why; cbn [check_step] in H.
  - follow H. now rewrite (same_eq P pooled t u).
  - follow H. symmetry. eauto.
  - destruct (lookup _ _) as [[? between]|] eqn:found; [|discriminate]. destruct (sound _ _ found) as [[] _].
    follow H. conjuncts. transitivity (denote between); eauto.
  - follow H. conjuncts. simpl in *. rewrite (same_act_eq alpha alpha0) by assumption. apply prefix_proper. eauto.
  - follow H. conjuncts. destruct in_t, in_u. apply orElse_proper; eauto.
  - follow H. eauto using is_instance_sound.
  - eauto using check_swap_sound.
  - eauto using check_flatten_sound.
  - eauto using check_shadow_sound.
  - destruct q; [eapply check_refine_sound; eauto | discriminate].
  - eauto using check_exchange_sound.
Qed.

Lemma check_steps_sound goal todo : sides_in P goal -> Forall (fun step => sides_in P (fst step)) todo ->
  forall proved n total, everywhere established proved -> check_steps q goal todo proved n total = Proved ->
  denote (fst goal) == denote (snd goal).
Proof.
  intros [known_t known_u]. induction 1 as [|[[t u] why] todo known _ IH]; cbn [check_steps];
    intros proved n total sound H; follow H.
  - eauto using cites_sound.
  - eapply IH, H. apply everywhere_store; trivial. split; trivial. destruct known. eauto using check_step_sound.
Qed.

End Soundness.
