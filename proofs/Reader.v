(** Reading a certificate, a line of words at a time. Nothing here judges a step. What the checker
    needs of the reader is only that its nodes are a pool, and that its names are numbered apart. *)

From AtCCS Require Export Words Names Arena Steps.
Local Open Scope string_scope.

Record draft := {
  claimed_equality : equality;
  spellings : names;
  nodes : arena;
  terms : pile node;
  term_count : N;
  (** Last first. *)
  claims : list (equation * rule);
  claim_count : N
}.

Inductive stage :=
| BeforeHeader
| Body (d : draft)
| AfterGoal (d : draft) (goal : equation)
| Damaged (line : N)
| Foreign.

Local Notation "'let?' x := first 'in' rest" := (match first with Some x => rest | None => None end)
  (at level 200, x pattern, first at level 100, rest at level 200).

Definition sign (q : equality) : string := match q with Effects => "=" | Logs => "===" end.

Definition read_term (d : draft) (word : string) : option node :=
  let? n := numbered "t" word in
  match (term_count d - n)%N with N0 => None | since => back (N.pred since) (terms d) end.

Definition read_equation (d : draft) (left between right : string) : option equation :=
  let? t := read_term d left in
  let? u := read_term d right in
  if between =? sign (claimed_equality d) then Some (t, u) else None.

(** The node is not shared yet. *)
Definition read_node (d : draft) (words : list string) : option (node * names) :=
  let fresh := next_id (nodes d) in
  match words with
  | [kind] =>
    if kind =? "end" then Some (NEnd, spellings d) else if kind =? "retry" then Some (NRetry, spellings d) else None
  | [kind; x] =>
    if (kind =? "var") && is_variable x then
      let? (x, known) := intern is_name x (spellings d) in Some (NVar fresh x, known)
    else None
  | [kind; first; second] =>
    let? u := read_term d second in
    if kind =? "orElse" then let? t := read_term d first in Some (NOrElse fresh t u, spellings d) else
    let? alpha := (if kind =? "rd" then Some Read else if kind =? "wt" then Some Write else None) in
    let? (a, known) := intern is_name first (spellings d) in Some (NPrefix fresh (alpha a) u, known)
  | _ => None
  end.

Definition define (d : draft) (t : node) (known : names) : draft :=
  let (t, A) := match t with NEnd | NRetry => (t, nodes d) | _ => share (nodes d) t end in
  Build_draft (claimed_equality d) known A (push t (terms d)) (N.succ (term_count d)) (claims d) (claim_count d).

Fixpoint read_all {A} (read : string -> option A) (words : list string) (so_far : list A) : option (list A) :=
  match words with
  | [] => Some (rev' so_far)
  | word :: words => let? x := read word in read_all read words (x :: so_far)
  end.

Definition read_rule (kind : string) (words : list string) : option rule :=
  if kind =? "shadow" then option_map ByShadow (read_all hint words [])
  else if kind =? "refine" then option_map ByRefine (read_all hint words [])
  else if kind =? "exchange" then option_map ByExchange (read_all (hint_pair []) words [])
  else match words with
  | [] => if kind =? "refl" then Some ByRefl else if kind =? "flatten" then Some ByFlatten else None
  | [word] =>
    if kind =? "law" then let? _ := law_named Effects word in Some (ByLaw word)
    else if kind =? "swap" then option_map BySwap (number word)
    else let? s := numbered "s" word in
      if kind =? "sym" then Some (BySym s) else if kind =? "prefix" then Some (ByPrefix s) else None
  | [first; second] =>
    let? s := numbered "s" first in
    let? s' := numbered "s" second in
    if kind =? "trans" then Some (ByTrans s s') else if kind =? "orElse" then Some (ByOrElse s s') else None
  | _ => None
  end.

Definition claim (d : draft) (e : equation) (why : rule) : draft :=
  Build_draft (claimed_equality d) (spellings d) (nodes d) (terms d) (term_count d)
    ((e, why) :: claims d) (N.succ (claim_count d)).

Definition is_label (letter : ascii) (n : N) (word : string) : bool :=
  match numbered letter word with Some m => N.eqb m n | None => false end.

Definition read_body (d : draft) (label : string) (words : list string) : option stage :=
  if is_label "t" (term_count d) label then let? (t, known) := read_node d words in Some (Body (define d t known))
  else match words with
  | [l; between; r] =>
    let? goal := read_equation d l between r in if label =? "proves" then Some (AfterGoal d goal) else None
  | l :: between :: r :: by_word :: kind :: words =>
    let? e := read_equation d l between r in
    let? why := read_rule kind words in
    if is_label "s" (claim_count d) label && (by_word =? "by") then Some (Body (claim d e why)) else None
  | _ => None
  end.

Definition blank (q : equality) : draft := Build_draft q no_spellings no_nodes Bottom 0 [] 0.

Definition read_header (line : N) (first : string) (words : list string) : stage :=
  let start q rest := match rest with [] => Body (blank q) | _ => Damaged line end in
  match words with
  | version :: rest =>
    if negb (first =? "atccs-certificate") then Foreign
    else if version =? "1" then start Effects rest else if version =? "2" then start Logs rest else Foreign
  | [] => Foreign
  end.

Definition read_line (line : N) (now : stage) (words : list string) : stage :=
  match words, now with
  | [], _ | _, Damaged _ | _, Foreign => now
  | first :: words, BeforeHeader => read_header line first words
  | label :: words, Body d => match read_body d label words with Some next => next | None => Damaged line end
  | _, AfterGoal _ _ => Damaged line
  end.

(** ** The invariant *)

Record drawn_from (P : node -> Prop) (d : draft) : Prop := {
  names_apart : leads_back (spellings d);
  nodes_made : has_made (nodes d) P;
  terms_made : forall t, in_pile t (terms d) -> P t;
  claims_made : Forall (fun step => sides_in P (fst step)) (claims d)
}.

Definition in_order (now : stage) : Prop :=
  match now with
  | Body d => exists P, drawn_from P d
  | AfterGoal d goal => exists P, drawn_from P d /\ sides_in P goal
  | _ => True
  end.

Lemma read_term_made P d word t : drawn_from P d -> read_term d word = Some t -> P t.
Proof. unfold read_term. intros drawn H. follow H. exact (terms_made _ _ drawn _ (back_in _ _ _ H)). Qed.

Lemma read_equation_made P d l between r e : drawn_from P d -> read_equation d l between r = Some e -> sides_in P e.
Proof.
  unfold read_equation. intros drawn H. follow H. injection H as <-. split; eapply read_term_made; eassumption.
Qed.

Lemma read_node_made P d words t known : drawn_from P d -> read_node d words = Some (t, known) ->
  leads_back known /\ parts_in P t /\ (t = NEnd \/ t = NRetry \/ id t = next_id (nodes d)).
Proof.
  unfold read_node. intros drawn H. pose proof (names_apart _ _ drawn).
  pose proof (fun word t => read_term_made P d word t drawn).
  follow H; injection H as <- <-; simpl; (split; [|split]); eauto using intern_keeps.
Qed.

Lemma define_keeps P d words t known :
  drawn_from P d -> read_node d words = Some (t, known) -> exists P', drawn_from P' (define d t known).
Proof.
  intros drawn (apart & parts & fresh)%(read_node_made P); trivial. destruct drawn as [_ made defined claimed].
  unfold define. set (shared := match t with NEnd | NRetry => _ | _ => _ end).
  assert (grown P shared) as (P' & made' & new & wider).
  { destruct (made_constants _ _ made).
    destruct t; try (now exists P); (destruct fresh as [|[|]]; [discriminate .. | now apply share_keeps]). }
  destruct shared as [u A]. exists P'. split; simpl; trivial.
  - intros v [-> |]%in_push; auto.
  - revert claimed. apply Forall_impl. intros step []. split; auto.
Qed.

Lemma read_body_keeps P d label words next : drawn_from P d -> read_body d label words = Some next -> in_order next.
Proof.
  unfold read_body. intros drawn H.
  follow H; injection H as <-; simpl; eauto using define_keeps, read_equation_made.
  exists P. split; try apply drawn. constructor; [eauto using read_equation_made | apply drawn].
Qed.

Lemma read_line_keeps line now words : in_order now -> in_order (read_line line now words).
Proof.
  destruct words as [|first words]; trivial. destruct now; simpl; trivial.
  - assert (start : forall q, in_order (Body (blank q))).
    { eexists. split; [discriminate | apply nothing_made | easy | constructor]. }
    intros _. unfold read_header. destruct words as [|version rest]; [exact I|].
    destruct (negb _), (version =? "1"), (version =? "2"), rest; trivial; exact I.
  - intros [P drawn]. destruct (read_body _ _ _) eqn:read; [eauto using read_body_keeps | exact I].
Qed.
