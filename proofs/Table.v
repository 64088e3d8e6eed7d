(** Finite maps on binary numbers: digital search trees. The checker uses no machine integers or
    arrays, which Coq specifies by axioms.

    A search follows the key's bits, and every node holds an entry, under what is left of its key.
    So a table has one node for an entry, and is no deeper than its keys are long or many. *)

From Coq Require Export NArith.
From AtCCS Require Export Bags.

Inductive table (A : Type) :=
| Empty
| Entry (key : positive) (value : A) (zero : table A) (stop : option A) (one : table A).
Arguments Empty {A}.
Arguments Entry {A}.

Fixpoint lookup {A} (p : positive) (T : table A) {struct T} : option A :=
  match T with
  | Empty => None
  | Entry key value zero stop one =>
    if Pos.eqb p key then Some value
    else match p with xO p => lookup p zero | xH => stop | xI p => lookup p one end
  end.

Fixpoint store {A} (p : positive) (x : A) (T : table A) {struct T} : table A :=
  match T with
  | Empty => Entry p x Empty None Empty
  | Entry key value zero stop one =>
    if Pos.eqb p key then Entry key x zero stop one
    else match p with
    | xO p => Entry key value (store p x zero) stop one
    | xH => Entry key value zero (Some x) one
    | xI p => Entry key value zero stop (store p x one)
    end
  end.

Lemma lookup_store {A} (x : A) T : forall p r, lookup r (store p x T) = if Pos.eqb r p then Some x else lookup r T.
Proof.
  induction T as [|key value zero IH0 stop one IH1]; intros p r; cbn [store].
  - cbn [lookup]. destruct (Pos.eqb r p); [|destruct r]; reflexivity.
  - destruct (Pos.eqb_spec p key) as [->|other]; [cbn [lookup]; now destruct (Pos.eqb r key)|].
    destruct p; cbn [lookup]; (destruct (Pos.eqb_spec r key) as [->|_];
      [now rewrite (proj2 (Pos.eqb_neq _ _)) by congruence | destruct r; simpl; auto]).
Qed.

Definition everywhere {A} (P : A -> Prop) (T : table A) : Prop := forall p x, lookup p T = Some x -> P x.

Lemma everywhere_empty {A} (P : A -> Prop) : everywhere P Empty.
Proof. discriminate. Qed.

Lemma everywhere_store {A} (P : A -> Prop) p x T : P x -> everywhere P T -> everywhere P (store p x T).
Proof. intros new old r y. rewrite lookup_store. destruct (Pos.eqb r p); [congruence | apply old]. Qed.

(** The key of a position, which counts from 0. *)
Notation slot := N.succ_pos.

Lemma slot_eqb i j : Pos.eqb (slot i) (slot j) = N.eqb i j.
Proof.
  change (N.eqb (N.pos (slot i)) (N.pos (slot j)) = N.eqb i j). rewrite !N.succ_pos_spec.
  apply eq_true_iff_eq. rewrite !N.eqb_eq. lia.
Qed.
