(** Making nodes. A term that is defined twice gets the node that it got first, as in the Rust arena.
    Each new node gets a new number, so the nodes made so far are always a [pool]. *)

From AtCCS Require Export Nodes Pile.

(** Most nodes are made right after one of their parts, and are found there, in [history]. The others
    are [filed] by what they hold. *)
Record arena := { history : pile node; filed : table (table node); next_id : positive }.

Definition no_nodes : arena := Build_arena (push NRetry (push NEnd Bottom)) Empty 3.

Definition keys (t : node) : positive * positive :=
  match t with
  | NEnd | NRetry => (1, 1)
  | NVar _ x => (1, x~0~0)
  | NPrefix _ (Read a) body => (id body, a~0~1)
  | NPrefix _ (Write a) body => (id body, a~1~0)
  | NOrElse _ t u => (id t, (id u)~1~1)
  end%positive.

Definition alike_nodes (t u : node) : bool :=
  let (p, r) := keys t in let (p', r') := keys u in Pos.eqb p p' && Pos.eqb r r'.

Definition newest_part (t : node) : positive :=
  match t with NPrefix _ _ body => id body | NOrElse _ t u => Pos.max (id t) (id u) | _ => 1 end.

Definition shelf (files : table (table node)) (p : positive) : table node :=
  match lookup p files with Some T => T | None => Empty end.

Definition extend (A : arena) (t : node) (files : table (table node)) : node * arena :=
  (t, Build_arena (push t (history A)) files (Pos.succ (next_id A))).

(** The node that is like [t], whose number is [next_id A]. *)
Definition share (A : arena) (t : node) : node * arena :=
  match (N.pos (next_id A) - N.pos (Pos.succ (newest_part t)))%N with
  | N0 => extend A t (filed A)
  | since =>
    match back (N.pred since) (history A) with
    | Some old =>
      if alike_nodes old t then (old, A) else
      let (p, r) := keys t in
      let T := shelf (filed A) p in
      match lookup r T with Some old => (old, A) | None => extend A t (store p (store r t T) (filed A)) end
    | None => extend A t (filed A)
    end
  end.

Record has_made (A : arena) (P : node -> Prop) : Prop := {
  made_pool : pool P;
  made_constants : P NEnd /\ P NRetry;
  made_before : forall t, P t -> (id t < next_id A)%positive;
  made_history : forall t, in_pile t (history A) -> P t;
  made_filed : forall p, everywhere P (shelf (filed A) p)
}.

Lemma nothing_made : has_made no_nodes (fun t => t = NEnd \/ t = NRetry).
Proof.
  split; [split | auto | now intros t [-> | ->] | simpl; tauto | discriminate].
  - now intros t u [-> | ->] [-> | ->].
  - now intros t [-> | ->].
Qed.

Definition grown (P : node -> Prop) (result : node * arena) : Prop :=
  exists P' : node -> Prop, has_made (snd result) P' /\ P' (fst result) /\ forall v, P v -> P' v.

Lemma extend_keeps A P t files : has_made A P -> id t = next_id A -> parts_in P t ->
  (forall p, everywhere (fun v => P v \/ v = t) (shelf files p)) -> grown P (extend A t files).
Proof.
  intros [[distinct closed] constants before past _] fresh parts in_files.
  exists (fun v => P v \/ v = t). split; [|auto]. split; [split | tauto | | | assumption].
  - intros v w [V | ->] [W | ->] same; auto; apply Pos.eqb_eq in same; [apply before in V | apply before in W]; lia.
  - intros v known. assert (inner : parts_in P v) by (destruct known as [| ->]; auto). destruct v; simpl in *; tauto.
  - intros v [V%before | ->]; simpl; lia.
  - intros v [|]%in_push; auto.
Qed.

Lemma share_keeps A P t : has_made A P -> id t = next_id A -> parts_in P t -> grown P (share A t).
Proof.
  intros old fresh parts. assert (found : forall u, P u -> grown P (u, A)) by (exists P; auto).
  assert (wider : forall p, everywhere (fun v => P v \/ v = t) (shelf (filed A) p)).
  { left. eapply made_filed; eassumption. }
  unfold share. destruct (N.sub _ _); [now apply extend_keeps|].
  destruct (back _ _) as [u|] eqn:earlier; [apply back_in in earlier | now apply extend_keeps].
  destruct (alike_nodes u t); [now apply found, (made_history A)|]. destruct (keys t) as [x y].
  destruct (lookup y _) eqn:on_shelf; [exact (found _ (made_filed _ _ old _ _ _ on_shelf))|].
  apply extend_keeps; trivial. intro x'. unfold shelf at 1. rewrite lookup_store.
  destruct (Pos.eqb x' x); [apply everywhere_store; auto | apply wider].
Qed.
