(** Two well-named goals with the same text are the same goal. A word ends where the first byte that
    is in no name stands, and the first word of an operand says which kind it is. *)

From Coq Require Import Ascii.
From AtCCS Require Import Goals.
Local Open Scope string_scope.

(** The text of [F], and then [rest]. *)
Fixpoint shown (tight : bool) (F : formula) (rest : string) : string :=
  match F with
  | FEnd => "end" ++ rest
  | FRetry => "retry" ++ rest
  | FVar X => X ++ rest
  | FPrefix (Rd a) F => "rd " ++ a ++ "." ++ shown true F rest
  | FPrefix (Wt a) F => "wt " ++ a ++ "." ++ shown true F rest
  | FOrElse F G =>
    if tight then "(" ++ shown true F (" orElse " ++ shown false G (")" ++ rest))
    else shown true F (" orElse " ++ shown false G rest)
  end.

Lemma shown_text F : forall tight rest, fold_right append rest (text tight F) = shown tight F rest.
Proof.
  induction F as [| | |[] F IH|F IHF G IHG]; intros tight rest; simpl; rewrite ?IH; trivial.
  destruct tight; simpl; rewrite !fold_right_app; simpl; now rewrite IHG, IHF.
Qed.

Lemma concat_pieces pieces : String.concat "" pieces = fold_right append "" pieces.
Proof.
  induction pieces as [|piece [|next pieces] IH]; trivial.
  - simpl. induction piece; simpl; congruence.
  - change (piece ++ String.concat "" (next :: pieces) = piece ++ fold_right append "" (next :: pieces)).
    now rewrite IH.
Qed.

Definition ends_word (rest : string) : Prop := starts_with in_name rest = false.

Lemma same_word a : forall b rest rest',
  (forall c, In c (list_ascii_of_string a) -> in_name c = true) ->
  (forall c, In c (list_ascii_of_string b) -> in_name c = true) ->
  ends_word rest -> ends_word rest' -> a ++ rest = b ++ rest' -> a = b /\ rest = rest'.
Proof.
  unfold ends_word. induction a as [|c a IH]; intros [|d b] rest rest' A B R R' same; simpl in *; auto.
  - subst rest. simpl in R. rewrite B in R; [discriminate | auto].
  - subst rest'. simpl in R'. rewrite A in R'; [discriminate | auto].
  - injection same as -> same. destruct (IH b rest rest') as [-> ->]; auto.
Qed.

(** A variable starts with no small letter, and with no parenthesis. *)
Lemma variable_start X rest c other : variable X -> X ++ rest = String c other -> starts_variable c = true.
Proof. intros (_ & start & _). destruct X; [discriminate | now intros [= <- _]]. Qed.

Definition ends_operand (rest : string) : Prop := ends_word rest /\ forall more, rest <> " orElse " ++ more.

(** Where [ends] is true of what follows, the text of [F] is the text of nothing else. *)
Definition read_one_way (tight : bool) (ends : string -> Prop) (F : formula) : Prop :=
  forall G rest rest', well_named G -> ends rest -> ends rest' ->
  shown tight F rest = shown tight G rest' -> F = G /\ rest = rest'.

Lemma loose_from_tight F : match F with FOrElse _ _ => False | _ => True end ->
  read_one_way true ends_word F -> read_one_way false ends_operand F.
Proof.
  intros single tight G rest rest' named [ends alone] [ends' _] same.
  replace (shown false F rest) with (shown true F rest) in same by now destruct F.
  destruct G as [| | | |G H]; try (now apply tight).
  apply tight in same as [_ more]; [now apply alone in more | apply named | assumption | reflexivity].
Qed.

Local Ltac other_kind same :=
  first [discriminate same | apply variable_start in same; [discriminate same | assumption]
        | symmetry in same; apply variable_start in same; [discriminate same | assumption]].

Lemma read_back F : well_named F -> read_one_way true ends_word F /\ read_one_way false ends_operand F.
Proof.
  induction F as [| |X|alpha F IH|F IHF G IHG]; intro named.
  1-4: match goal with |- ?tight /\ _ => enough tight by (split; [|apply loose_from_tight]; easy) end.
  1-4: intros [| |Y|[b|b] G|G H] rest rest' named' ends ends' same;
    try destruct alpha as [a|a]; simpl in named, named', same; try other_kind same.
  1-2: now injection same as ->.
  - apply same_word in same as [-> ->]; auto; [apply named | apply named'].
  - injection same as same. apply same_word in same as [-> [= same]]; try reflexivity; [|apply named | apply named'].
    apply IH in same as [-> ->]; tauto.
  - injection same as same. apply same_word in same as [-> [= same]]; try reflexivity; [|apply named | apply named'].
    apply IH in same as [-> ->]; tauto.
  - destruct named as [[left _]%IHF [_ right]%IHG]. split; intros H rest rest' named' ends ends' same.
    + destruct H as [| |Y|[] H|F' G']; simpl in named', same; try other_kind same. injection same as same.
      apply left in same as [-> [= same]]; [|tauto | reflexivity ..].
      apply right in same as [-> [= ->]]; [auto | tauto | easy ..].
    + assert (single : forall H, well_named H -> shown false (FOrElse F G) rest <> shown true H rest').
      { intros K K_named [_ more]%left; [now apply eq_sym, ends' in more | assumption | reflexivity | apply ends']. }
      destruct H as [| | | |F' G']; try (now destruct (single _ named' same)). simpl in named', same.
      apply left in same as [-> [= same]]; [|tauto | reflexivity ..].
      apply right in same as [-> ->]; tauto.
Qed.

Lemma equation_text_injective q F G q' F' G' :
  well_named F -> well_named G -> well_named F' -> well_named G' ->
  String.concat "" (equation_text q F G) = String.concat "" (equation_text q' F' G') -> q = q' /\ F = F' /\ G = G'.
Proof.
  intros [_ left]%read_back [_ right]%read_back F'_named G'_named. unfold equation_text.
  rewrite !concat_pieces, !fold_right_app. cbn [fold_right]. rewrite !shown_text. intro same.
  apply left in same as [-> same]; [|assumption | now destruct q | now destruct q'].
  destruct q, q'; try discriminate same; injection same as same; now apply right in same as [-> _].
Qed.
