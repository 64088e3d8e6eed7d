(** The names of an accepted goal are identifiers. First, the tests of Words.v imply the definitions
    of Goals.v. Then, every node that the reader holds has only names that passed those tests. *)

From AtCCS Require Import Letters Checker.

(** ** The tests *)

Local Ltac each_byte c := destruct c as [[] [] [] [] [] [] [] []]; vm_compute; intuition congruence.

Definition is_high (byte : ascii) : Prop := (N_of_ascii byte <? 0x80)%N = false.

Lemma continued_high n : forall code bytes c, continued n code bytes = Some c -> Forall is_high (firstn n bytes).
Proof.
  induction n as [|n IH]; intros code [|byte bytes] c H; cbn [continued firstn] in *; try apply Forall_nil.
  destruct (Decoder.between _ _ _) eqn:high; [|discriminate]. constructor; [|eauto].
  clear - high. revert high. each_byte byte.
Qed.

Lemma sequence_high lead rest c n : sequence lead rest = Some (c, n) -> Forall is_high (firstn n rest).
Proof.
  unfold sequence. destruct (if (lead <? 0xE0)%N then _ else _) as [[m bits] least]. intro H.
  follow H. injection H as _ <-. eauto using continued_high.
Qed.

(** Each byte of ASCII is a code point of its own. *)
Lemma decode_keeps_ascii bytes : forall skip some stray codes all,
  decode bytes skip some stray codes = Some all -> Forall is_high (firstn skip bytes) ->
  exists more, all = more ++ codes /\ forall byte, In byte bytes -> is_high byte \/ In (N_of_ascii byte) more.
Proof.
  induction bytes as [|byte bytes IH]; intros skip some stray codes all H skipped; cbn [decode] in H.
  { follow H. injection H as <-. now exists []. }
  destruct skip as [|skip].
  - destruct (N_of_ascii byte <? 0x80)%N eqn:high; [|destruct (sequence _ _) as [[c n]|] eqn:found].
    all: apply IH in H as (more & -> & kept); [|first [eapply sequence_high; eassumption | constructor]].
    all: eexists (more ++ [_]); rewrite <- app_assoc; split; [reflexivity|].
    all: intros other [<- | []%kept]; rewrite in_app_iff; simpl; auto.
  - inversion_clear skipped. apply IH in H as (more & -> & kept); trivial.
    exists more. split; trivial. intros other [<- |]; auto.
Qed.

Lemma continues_letters codes : forall previous class,
  continues previous class codes = true -> forall c, In c codes -> letter_of c <> No \/ c = prime.
Proof.
  induction codes as [|first codes IH]; intros previous class H c member; [easy|]. cbn [continues] in H.
  destruct (letter_of first) as [| | |[]] eqn:kind.
  { right. rewrite forallb_forall in H. symmetry. now apply N.eqb_eq, H. }
  all: conjuncts; destruct member as [<- |]; [left; congruence | eauto].
Qed.

Lemma backwards_bytes word : rev' (backwards word []) = list_ascii_of_string word.
Proof.
  unfold rev'. rewrite <- rev_alt. change (list_ascii_of_string word) with (rev [] ++ list_ascii_of_string word).
  generalize (@nil ascii). induction word as [|c word IH]; intro bytes; simpl; [now rewrite app_nil_r|].
  rewrite IH. simpl. now rewrite <- app_assoc.
Qed.

Lemma initial_bytes word : initial word <> No ->
  forall c, In c (list_ascii_of_string word) -> is_high c \/ letter_of (N_of_ascii c) <> No \/ N_of_ascii c = prime.
Proof.
  unfold initial, code_points. rewrite backwards_bytes. destruct (decode _ _ _ _ _) as [all|] eqn:decoded; [|easy].
  apply decode_keeps_ascii in decoded as (more & -> & kept); [|constructor].
  cbn [option_map]. unfold rev'. rewrite <- rev_alt, app_nil_r. intros H c [|member%in_rev]%kept; [auto | right].
  destruct (rev more) as [|first rest]; [easy|]. destruct (continues _ _ _) eqn:later; [|easy].
  destruct member as [<- |]; eauto using continues_letters.
Qed.

Lemma initial_first word : initial word <> No ->
  exists c rest, word = String c rest /\ (is_high c \/ initial word = letter_of (N_of_ascii c)).
Proof.
  destruct word as [|c rest]; [easy|]. intro H. exists c, rest. split; trivial. revert H.
  unfold is_high, initial, code_points. rewrite backwards_bytes. cbn [list_ascii_of_string decode].
  destruct (N_of_ascii c <? 0x80)%N; [|auto]. destruct (decode _ _ _ _ _) as [all|] eqn:decoded; [|easy].
  apply decode_keeps_ascii in decoded as (more & -> & _); [|constructor].
  cbn [option_map]. unfold rev'. rewrite <- rev_alt, rev_unit. destruct (continues _ _ _); tauto.
Qed.

Lemma is_name_identifier word : is_name word = true -> identifier word.
Proof.
  unfold is_name. intro H. assert (letter : initial word <> No) by now destruct (initial word). split.
  - destruct (initial_first word letter) as (c & rest & -> & first). cbn [starts_with].
    destruct first as [high | kind]; [clear - high; revert high | rewrite kind in H; clear - H; revert H]; each_byte c.
  - intros c kind%(initial_bytes word letter). clear - kind. revert kind. each_byte c.
Qed.

Lemma in_any_case_small word : in_any_case (in_small_letters word) word = true.
Proof.
  induction word as [|c word IH]; trivial. cbn [in_small_letters in_any_case]. rewrite IH. clear. each_byte c.
Qed.

Lemma is_variable_variable word : is_variable word = true -> variable word.
Proof.
  unfold is_variable. destruct (initial word) eqn:capital; try discriminate. intro unreserved. split; [|split].
  - apply is_name_identifier. unfold is_name. now rewrite capital.
  - destruct (initial_first word) as (c & rest & -> & first); [congruence|]. rewrite capital in first.
    cbn [starts_with]. clear - first. revert first. each_byte c.
  - intro reserved. enough (found : is_keyword word = true) by now rewrite found in unreserved.
    apply existsb_exists. eauto using in_any_case_small.
Qed.

(** ** The reader *)

Definition spelled_so (Q : name -> Prop) (known : names) (p : positive) : Prop :=
  exists word, lookup p (by_number known) = Some word /\ Q word.

Fixpoint named (known : names) (t : node) : Prop :=
  match t with
  | NEnd | NRetry => True
  | NVar _ x => spelled_so variable known x
  | NPrefix _ (Read a | Write a) body => spelled_so identifier known a /\ named known body
  | NOrElse _ t u => named known t /\ named known u
  end.

Lemma named_written_out known t : named known t -> well_named (written_out (spelling known) t).
Proof.
  assert (spelled : forall Q p, spelled_so Q known p -> Q (spelling known p)).
  { unfold spelling. now intros Q p (word & -> & ?). }
  induction t as [| | |i [] t IH|]; simpl; try tauto; [apply spelled | intros [?%spelled ?]; auto ..].
Qed.

Record well_filed (known : names) : Prop := {
  filed_names : forall key word p, number_in word (bucket known key) = Some p ->
    lookup p (by_number known) = Some word /\ identifier word;
  numbered_before : forall p word, lookup p (by_number known) = Some word -> (p < next_name known)%positive
}.

Definition extends (known known' : names) : Prop :=
  forall p word, lookup p (by_number known) = Some word -> lookup p (by_number known') = Some word.

Lemma named_extends known known' t : extends known known' -> named known t -> named known' t.
Proof.
  intro wider.
  assert (forall Q p, spelled_so Q known p -> spelled_so Q known' p) by (intros Q p (word & ? & ?); red; eauto).
  induction t as [| | |i [] t IH|]; simpl; auto; intros []; auto.
Qed.

Lemma intern_names word known p known' : intern is_name word known = Some (p, known') -> well_filed known ->
  well_filed known' /\ extends known known' /\ lookup p (by_number known') = Some word /\ identifier word.
Proof.
  unfold intern. intros H old. destruct (number_in _ _) eqn:found.
  { injection H as <- <-. split; [|split]; [assumption | now red | eapply filed_names; eassumption]. }
  destruct (prefix "?" word), (is_name word) eqn:tested; try discriminate. apply is_name_identifier in tested.
  injection H as <- H. destruct old as [filed before].
  assert (new : lookup (next_name known) (by_number known') = Some word).
  { subst known'. cbn [by_number]. now rewrite lookup_store, Pos.eqb_refl. }
  assert (wider : extends known known').
  { subst known'. intros r other H. cbn [by_number]. rewrite lookup_store.
    destruct (Pos.eqb_spec r (next_name known)); [apply before in H; lia | assumption]. }
  split; [split | auto].
  - intros key other r. rewrite <- H at 1. unfold bucket at 1. cbn [by_spelling]. rewrite lookup_store.
    destruct (Pos.eqb key _); [cbn [number_in]; destruct (String.eqb_spec other word) as [->|]; [now intros [= <-]|]|];
      intros []%filed; auto.
  - intros r other. subst known'. cbn [by_number next_name]. rewrite lookup_store.
    destruct (Pos.eqb_spec r (next_name known)); [lia | intros ?%before; lia].
Qed.

Definition holds_only (Q : node -> Prop) (A : arena) : Prop :=
  (forall t, in_pile t (history A) -> Q t) /\ forall p, everywhere Q (shelf (Arena.filed A) p).

Lemma share_holds_only (Q : node -> Prop) A t :
  holds_only Q A -> Q t -> Q (fst (share A t)) /\ holds_only Q (snd (share A t)).
Proof.
  intros [past files] new.
  assert (extended : forall T, (forall p, everywhere Q (shelf T p)) -> Q t /\ holds_only Q (snd (extend A t T))).
  { repeat split; trivial. intros u [-> |]%in_push; auto. }
  unfold share. destruct (N.sub _ _); [auto|].
  destruct (back _ _) as [u|] eqn:earlier; [apply back_in in earlier | auto].
  destruct (alike_nodes u t); [repeat split; auto|]. destruct (keys t) as [x y].
  destruct (lookup y _) eqn:on_shelf; [repeat split; trivial; exact (files _ _ _ on_shelf)|].
  apply extended. intro x'. unfold shelf at 1. rewrite lookup_store.
  destruct (Pos.eqb x' x); [apply everywhere_store; auto | apply files].
Qed.

Record all_named (d : draft) : Prop := {
  spellings_filed : well_filed (spellings d);
  nodes_named : holds_only (named (spellings d)) (nodes d);
  terms_named : forall t, in_pile t (terms d) -> named (spellings d) t
}.

Definition names_in_order (now : stage) : Prop :=
  match now with
  | Body d => all_named d
  | AfterGoal d goal => named (spellings d) (fst goal) /\ named (spellings d) (snd goal)
  | _ => True
  end.

Lemma read_term_named d word t : all_named d -> read_term d word = Some t -> named (spellings d) t.
Proof. unfold read_term. intros old H. follow H. exact (terms_named _ old _ (back_in _ _ _ H)). Qed.

Lemma read_node_named d words t known : all_named d -> read_node d words = Some (t, known) ->
  well_filed known /\ extends (spellings d) known /\ named known t.
Proof.
  unfold read_node. intros old H. pose proof (spellings_filed _ old) as filed.
  pose proof (fun word t => read_term_named d word t old) as term.
  assert (same : extends (spellings d) (spellings d)) by now red.
  follow H; injection H as <- <-; try (simpl; now eauto 6).
  all: match goal with H : intern _ _ _ = _ |- _ => apply intern_names in H as (? & ? & ? & ?); trivial end.
  all: do 2 (split; trivial).
  - conjuncts. eexists. eauto using is_variable_variable.
  - match goal with H : (if _ then Some Read else _) = _ |- _ => follow H; injection H as <- end;
      (split; [eexists|]; eauto using named_extends).
Qed.

Lemma define_named d words t known : all_named d -> read_node d words = Some (t, known) -> all_named (define d t known).
Proof.
  intros old (filed & wider & new)%read_node_named; trivial. destruct old as [_ [past files] defined].
  assert (held : holds_only (named known) (nodes d)).
  { split; [|intros p r u ?%files]; eauto using named_extends. }
  unfold define. set (shared := match t with NEnd | NRetry => _ | _ => _ end).
  assert (named known (fst shared) /\ holds_only (named known) (snd shared)) as [].
  { destruct t; auto; now apply share_holds_only. }
  destruct shared. split; trivial. intros u [-> |]%in_push; eauto using named_extends.
Qed.

Lemma read_line_named line now words : names_in_order now -> names_in_order (read_line line now words).
Proof.
  destruct words as [|first words]; trivial. destruct now; simpl; trivial.
  - assert (start : forall q, names_in_order (Body (blank q))).
    { repeat split; try discriminate; try easy. intros t [-> | [-> | []]%in_push]%in_push; exact I. }
    intros _. unfold read_header. destruct words as [|version rest]; [exact I|].
    destruct (negb _), (version =? "1")%string, (version =? "2")%string, rest; trivial; exact I.
  - intro old. destruct (read_body _ _ _) eqn:H; [|exact I]. unfold read_body in H.
    follow H; injection H as <-; simpl; [eauto using define_named | | split; apply old].
    match goal with H : read_equation _ _ _ _ = _ |- _ => unfold read_equation in H; follow H; injection H as <- end.
    split; eapply read_term_named; eassumption.
Qed.

Definition input_named (so_far : input) : Prop :=
  match so_far with Reading _ _ now => names_in_order now | _ => True end.

Lemma feed_named so_far byte : input_named so_far -> input_named (feed so_far byte).
Proof.
  destruct so_far; trivial. unfold feed, end_line. destruct (role_of byte); trivial.
  destruct (plain pending); [apply (fold_keeps names_in_order), read_line_named | easy].
Qed.

Lemma check_well_named bytes g short :
  check bytes = Valid g short -> well_named (left_side g) /\ well_named (right_side g).
Proof.
  unfold check, finish, judge. intro H.
  pose proof (feed_named _ "010" (fold_keeps _ _ feed_named bytes start I)) as read.
  destruct (feed _ _) as [pending line [| |d sides| |]|]; try discriminate.
  follow H. injection H as <- _. split; apply named_written_out, read.
Qed.
