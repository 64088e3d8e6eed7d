(** The whole checker, from a certificate's bytes to a verdict. It is a fold, so a file is never
    held whole: [check] is [finish] after [feed] has had every byte. *)

From Coq Require Import DecimalString.
From AtCCS Require Export Reader Printer Shortest.

Record goal := { goal_equality : equality; goal_names : names; goal_sides : equation }.

Definition left_side (g : goal) : formula := written_out (spelling (goal_names g)) (fst (goal_sides g)).
Definition right_side (g : goal) : formula := written_out (spelling (goal_names g)) (snd (goal_sides g)).

Definition write_goal {Out} (emit : Out -> string -> Out) (g : goal) (out : Out) : Out :=
  let side := write (spelling (goal_names g)) emit false in
  side (fst (goal_sides g)) out (fun out =>
  side (snd (goal_sides g)) (emit out (" " ++ sign (goal_equality g) ++ " ")%string) (fun out => out)).

Inductive verdict :=
| Valid (g : goal) (is_shortest : bool)
| Invalid (why : string)
| Unknown (why : string)
| Unreadable (why : string).

(** [pending] is the line so far, last byte first. *)
Inductive input := Reading (pending : list ascii) (line : N) (now : stage) | Undecodable (line : N).

Definition start : input := Reading [] 1 BeforeHeader.

Definition end_line (pending : list ascii) (line next_line : N) (now : stage) : input :=
  match plain pending with
  | Some text => Reading [] next_line (fold_left (read_line line) (lines_of text) now)
  | None => Undecodable line
  end.

Definition feed (so_far : input) (byte : ascii) : input :=
  match so_far with
  | Reading pending line now =>
    match role_of byte with
    | LineBreak => end_line pending line (if Ascii.eqb byte "010" then N.succ line else line) now
    | _ => Reading (byte :: pending) line now
    end
  | Undecodable _ => so_far
  end.

Local Open Scope string_scope.

Definition decimal (n : N) : string := NilZero.string_of_uint (N.to_uint n).

Definition judge (d : draft) (sides : equation) : verdict :=
  let q := claimed_equality d in
  let fits := printable (N.pred (N.pos (next_id (nodes d)))) in
  match check_steps q sides (rev' (claims d)) Empty 0 total_budget with
  | Proved =>
    if fits (fst sides) && fits (snd sides) then Valid (Build_goal q (spellings d) sides) (is_shortest q (snd sides))
    else Unknown "the goal is too large to write out"
  | WrongStep s => Invalid ("step s" ++ decimal s ++ " does not follow by its rule")
  | WrongGoal => Invalid "the last step does not prove the goal"
  | OverBudget => Unknown "the certificate's branch lists are too large"
  end.

Definition finish (so_far : input) : verdict :=
  match feed so_far "010" with
  | Reading _ _ (AfterGoal d sides) => judge d sides
  | Reading _ _ (Body _) => Invalid "it ends before its `proves` line"
  | Reading _ _ (Damaged line) => Invalid ("line " ++ decimal line ++ " is not the next term, step or goal")
  | Reading _ _ _ => Unreadable "it does not start with `atccs-certificate 1` or `atccs-certificate 2`"
  | Undecodable line => Unreadable ("line " ++ decimal line ++ " is not UTF-8")
  end.

Definition check (bytes : list ascii) : verdict := finish (fold_left feed bytes start).

(** ** Soundness *)

Definition read_in_order (so_far : input) : Prop := match so_far with Reading _ _ now => in_order now | _ => True end.

Lemma fold_keeps {A B} (P : A -> Prop) (f : A -> B -> A) :
  (forall a b, P a -> P (f a b)) -> forall l a, P a -> P (fold_left f l a).
Proof. induction l; simpl; auto. Qed.

Lemma feed_keeps so_far byte : read_in_order so_far -> read_in_order (feed so_far byte).
Proof.
  destruct so_far; trivial. unfold feed, end_line. destruct (role_of byte); trivial.
  destruct (plain pending); [apply (fold_keeps in_order), read_line_keeps | easy].
Qed.

Lemma check_sound bytes g short : check bytes = Valid g short -> forall values,
  equal (goal_equality g) (instance values (left_side g)) (instance values (right_side g)) /\
  (short = true -> exists L, instance values (right_side g) = printed L /\ shortest (goal_equality g) L).
Proof.
  unfold check, finish, judge. intros H values.
  pose proof (feed_keeps _ "010" (fold_keeps _ _ feed_keeps bytes start I)) as read.
  destruct (feed _ _) as [pending line [| |d sides| |]|]; try discriminate.
  destruct (check_steps _ _ _ _ _ _) eqn:checked; try discriminate. destruct (_ && _); [|discriminate].
  injection H as <- <-. destruct read as (P & [apart [pooled _ _ _] _ claimed] & known).
  pose (R := Build_reading _ (spelling_injective _ apart) values).
  unfold left_side, right_side. cbn [goal_equality goal_names goal_sides]. rewrite !(@instance_written_out R).
  split; [|apply is_shortest_sound]. apply derives_sound.
  apply (check_steps_sound P pooled) in checked; [assumption .. | | apply everywhere_empty].
  unfold rev'. rewrite <- rev_alt. now apply Forall_rev.
Qed.

Lemma write_goal_text {Out} (emit : Out -> string -> Out) g out :
  write_goal emit g out = fold_left emit (equation_text (goal_equality g) (left_side g) (right_side g)) out.
Proof. unfold write_goal, equation_text. rewrite !write_text, fold_left_app. now destruct (goal_equality g). Qed.
