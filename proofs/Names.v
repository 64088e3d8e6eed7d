(** Numbering names. The rules count names by their numbers, so different numbers must have
    different spellings. The invariant is that a spelling leads back to its number. *)

From Coq Require Import Ascii Pnat.
From AtCCS Require Export Table.

(** Spellings are filed by their hash. *)
Record names := { by_spelling : table (list (string * positive)); by_number : table string; next_name : positive }.

Definition no_spellings : names := Build_names Empty Empty 1.

Fixpoint hash (word : string) (h : N) : positive :=
  match word with EmptyString => slot h | String c word => hash word (N.land (N_of_ascii c + 33 * h) 0xFFFFFFF) end.

Definition bucket (known : names) (key : positive) : list (string * positive) :=
  match lookup key (by_spelling known) with Some entries => entries | None => [] end.

Fixpoint number_in (word : string) (entries : list (string * positive)) : option positive :=
  match entries with
  | [] => None
  | (other, p) :: rest => if String.eqb word other then Some p else number_in word rest
  end.

(** A number that was never given out is spelled with question marks. No term holds one; this only
    spares the proofs from saying so. *)
Fixpoint unused (n : nat) : string := match n with 0 => "" | S n => String "?" (unused n) end.

Definition spelling (known : names) (p : positive) : string :=
  match lookup p (by_number known) with Some word => word | None => unused (Pos.to_nat p) end.

(** The number of [word]. A new one must be [well_spelled]. *)
Definition intern (well_spelled : string -> bool) (word : string) (known : names) : option (positive * names) :=
  let key := hash word 0 in
  let entries := bucket known key in
  match number_in word entries with
  | Some p => Some (p, known)
  | None =>
    if prefix "?" word || negb (well_spelled word) then None else
    let p := next_name known in
    let filed := store key ((word, p) :: entries) (by_spelling known) in
    Some (p, Build_names filed (store p word (by_number known)) (Pos.succ p))
  end.

Definition leads_back (known : names) : Prop :=
  forall p word, lookup p (by_number known) = Some word ->
    number_in word (bucket known (hash word 0)) = Some p /\ prefix "?" word = false.

Lemma intern_keeps test word known p known' :
  intern test word known = Some (p, known') -> leads_back known -> leads_back known'.
Proof.
  unfold intern. destruct (number_in _ _) eqn:absent; [now intros [= _ <-]|].
  destruct (prefix "?" word) eqn:proper, (test word); try discriminate. intros [= _ <-] old r other.
  cbn [by_number]. unfold bucket at 1. cbn [by_spelling]. rewrite !lookup_store.
  destruct (Pos.eqb_spec r (next_name known)) as [->|_].
  - intros [= <-]. rewrite Pos.eqb_refl. cbn [number_in]. now rewrite String.eqb_refl.
  - intros [found ?]%old. destruct (Pos.eqb_spec (hash other 0) (hash word 0)) as [collide|]; [|auto].
    rewrite collide in found. cbn [number_in]. destruct (String.eqb_spec other word); [congruence | auto].
Qed.

Lemma spelling_injective known : leads_back known -> forall p r, spelling known p = spelling known r -> p = r.
Proof.
  assert (marked : forall p, prefix "?" (unused (Pos.to_nat p)) = true).
  { intro p. destruct (Pos2Nat.is_succ p) as [[|n] ->]; reflexivity. }
  assert (long : forall n, String.length (unused n) = n) by (induction n; simpl; congruence).
  unfold spelling. intros back p r.
  destruct (lookup p _) eqn:P, (lookup r _) eqn:Q; try apply back in P as []; try apply back in Q as [];
    intro same; try congruence.
  apply Pos2Nat.inj. rewrite <- (long (Pos.to_nat p)), same. apply long.
Qed.
