(** The list rules follow from the laws, whatever expressions the branches end in. Only
    [refine] needs [absRw], so the others hold for both equalities. *)

From Coq Require Export Setoid Morphisms.
From AtCCS Require Export Soundness.

(** A section fixes one equality, and [==] means that one. *)
Existing Class equality.

Definition derivable {q : equality} := derives (built_in q).
Infix "==" := derivable (at level 70).

Ltac law := apply by_law; solve [apply from_paper; constructor | apply from_extra; [constructor | permitted]].

Section Rules.
Context {q : equality}.

#[global] Instance derivable_equivalence : Equivalence derivable.
Proof. split; [exact (by_refl _) | exact (by_sym _) | exact (by_trans _)]. Qed.

#[global] Instance prefix_proper alpha : Proper (derivable ==> derivable) (Prefix alpha).
Proof. exact (by_prefix _ alpha). Qed.

#[global] Instance orElse_proper : Proper (derivable ==> derivable ==> derivable) OrElse.
Proof. intros ? ? ? ? ? ?. now apply by_orElse. Qed.

#[global] Instance prefixes_proper k : Proper (derivable ==> derivable) (prefixes k).
Proof. intros M N H. induction k; simpl; [assumption | now apply by_prefix]. Qed.

Lemma reassociate L M N : (L orElse M) orElse N == L orElse M orElse N.
Proof. symmetry; law. Qed.

Lemma retry_left M : Retry orElse M == M. Proof. law. Qed.
Lemma retry_right M : M orElse Retry == M. Proof. law. Qed.
Lemma distribute alpha M N : Prefix alpha (M orElse N) == Prefix alpha M orElse Prefix alpha N.
Proof. law. Qed.

(** ** Prefixes *)

Lemma prefixes_app k l M : prefixes (k ++ l) M = prefixes k (prefixes l M).
Proof. apply fold_right_app. Qed.

Lemma prefixes_dist k M N : prefixes k (M orElse N) == prefixes k M orElse prefixes k N.
Proof. induction k; simpl; [reflexivity|]. rewrite IHk. law. Qed.

Lemma prefixes_retry k : prefixes k Retry == Retry.
Proof. induction k; simpl; [reflexivity|]. rewrite IHk. law. Qed.

Definition action_eq_dec (alpha beta : action) : {alpha = beta} + {alpha <> beta}.
Proof. decide equality; apply string_dec. Defined.

Lemma count_action k alpha :
  count_occ action_eq_dec k alpha = match alpha with Rd a => count a (RD k) | Wt a => count a (WT k) end.
Proof.
  induction k as [|beta k IH]; [now destruct alpha|]. cbn [count_occ]. rewrite IH.
  destruct (action_eq_dec beta alpha), alpha as [a|a], beta as [b|b]; simpl; try congruence;
    destruct (one_cases a b) as [[]|[]]; try congruence; lia.
Qed.

(** The order of actions does not matter. *)
Lemma reorder k l M :
  (forall a, count a (RD k) = count a (RD l)) -> (forall a, count a (WT k) = count a (WT l)) ->
  prefixes k M == prefixes l M.
Proof.
  intros R W. assert (P : Permutation k l).
  { apply (Permutation_count_occ action_eq_dec). intros []; rewrite !count_action; auto. }
  clear R W. induction P; simpl; [reflexivity | now apply by_prefix | law | etransitivity; eassumption].
Qed.

(** ** Shadow *)

Definition shadows (M N : expr) : Prop := M orElse N == M.

#[global] Instance shadows_proper : Proper (derivable ==> derivable ==> iff) shadows.
Proof. intros M M' H1 N N' H2. unfold shadows. now rewrite H1, H2. Qed.

Lemma shadows_refl M : shadows M M. Proof. law. Qed.
Lemma shadows_retry M : shadows M Retry. Proof. law. Qed.
Lemma end_shadows M : shadows End M. Proof. law. Qed.

Lemma shadows_trans L M N : shadows L M -> shadows M N -> shadows L N.
Proof. unfold shadows. intros H1 H2. rewrite <- H1 at 1. now rewrite reassociate, H2. Qed.

Lemma shadows_left M N L : shadows M L -> shadows (M orElse N) L.
Proof. apply shadows_trans. unfold shadows. rewrite reassociate. law. Qed.

Lemma shadows_right M N L : shadows N L -> shadows (M orElse N) L.
Proof. unfold shadows. intro H. now rewrite reassociate, H. Qed.

Lemma shadows_both P M N : shadows P M -> shadows P N -> shadows P (M orElse N).
Proof. unfold shadows. intros H1 H2. now rewrite <- reassociate, H1. Qed.

Lemma shadows_under k M N : shadows M N -> shadows (prefixes k M) (prefixes k N).
Proof. unfold shadows. intro H. now rewrite <- prefixes_dist, H. Qed.

Lemma shadows_prefixed k M : shadows M (prefixes k M).
Proof. induction k; simpl; [apply shadows_refl|]. eapply shadows_trans; [eassumption | law]. Qed.

Lemma writes_shadow w M : shadows (prefixes (writes w) M) M.
Proof. induction w; simpl; [apply shadows_refl|]. eapply shadows_trans; [|eassumption]. law. Qed.

Lemma shadow_rule k l M N : within (RD k) (RD l) -> shadows M N -> shadows (prefixes k M) (prefixes l N).
Proof.
  intros less tails.
  rewrite (reorder k (reads (RD k) ++ writes (WT k))) by by_counts.
  rewrite (reorder l (reads (RD k) ++ reads (minus (RD l) (RD k)) ++ writes (WT l))) by by_counts.
  rewrite !(prefixes_app (reads (RD k))). apply shadows_under.
  eapply shadows_trans; [apply writes_shadow|]. eapply shadows_trans; [eassumption | apply shadows_prefixed].
Qed.

(** ** Refine *)

Definition touch (r : bag) : log := reads r ++ writes r.

Lemma touch_absorbed r : q = Effects -> prefixes (touch r) End orElse End == End.
Proof.
  intro only_effects. unfold touch. induction r as [|b r IH]; [law|].
  rewrite (reorder _ ([Rd b; Wt b] ++ reads r ++ writes r)), prefixes_app by by_counts.
  assert (once : prefixes [Rd b; Wt b] End orElse End == End) by law.
  rewrite <- once at 2. now rewrite <- reassociate, <- prefixes_dist, IH.
Qed.

Lemma refine_rule k l :
  q = Effects -> within (RD l) (RD k) -> same_effect k l -> prefixes k End orElse prefixes l End == prefixes l End.
Proof.
  intros only_effects less same.
  rewrite (reorder k (l ++ touch (minus (RD k) (RD l)))) by (unfold touch, same_effect in *; by_counts).
  now rewrite prefixes_app, <- prefixes_dist, touch_absorbed.
Qed.

(** ** Exchange *)

Definition exchangeable (P K L : expr) : Prop := P orElse K orElse L == P orElse L orElse K.

Lemma exchangeable_shadowed P K L : shadows P K \/ shadows P L -> exchangeable P K L.
Proof.
  assert (one_way : forall K L, shadows P K -> exchangeable P K L).
  { intros X Y H. unfold exchangeable. rewrite <- !reassociate, (shadows_left P Y X H : _ == _).
    now rewrite (H : _ == _). }
  intros [H|H]; [|apply by_sym]; now apply one_way.
Qed.

Lemma exchangeable_covered P k l M N :
  shadows P (prefixes (reads (join (RD k) (RD l))) End) -> exchangeable P (prefixes k M) (prefixes l N).
Proof.
  unfold shadows, exchangeable. intros <-. rewrite !reassociate. apply orElse_proper; [reflexivity|].
  pose (A := minus (RD k) (RD l)). pose (B := minus (RD l) (RD k)). pose (C := minus (RD k) A).
  rewrite (reorder (reads (join _ _)) (reads C ++ reads (A ++ B))) by (subst A B C; by_counts).
  rewrite (reorder k (reads C ++ reads A ++ writes (WT k))) by (subst A B C; by_counts).
  rewrite (reorder l (reads C ++ reads B ++ writes (WT l))) by (subst A B C; by_counts).
  rewrite !prefixes_app, <- !prefixes_dist. apply prefixes_proper.
  apply by_law, from_swap, swap. subst A B C. by_counts.
Qed.

Lemma alike_cases k l : alike q k l -> same_log k l \/ q = Effects /\ same_effect k l.
Proof. destruct q; auto. Qed.

Lemma exchangeable_same P k l : alike q k l -> exchangeable P (prefixes k End) (prefixes l End).
Proof.
  unfold exchangeable. intros [same | [only_effects same]]%alike_cases.
  { now rewrite (reorder k l) by apply same. }
  apply orElse_proper; [reflexivity|]. pose (j := k ++ touch (minus (RD l) (RD k))).
  rewrite <- (refine_rule j k only_effects) at 1 by (subst j; unfold touch, same_effect in *; by_counts).
  rewrite <- (refine_rule j l only_effects) at 2 by (subst j; unfold touch, same_effect in *; by_counts).
  rewrite !reassociate. apply exchangeable_covered, shadow_rule; [|apply shadows_refl].
  subst j; unfold touch; by_counts.
Qed.

(** ** Lists *)

Definition alternatives {A} (meaning : A -> expr) (L : list A) : expr :=
  fold_right (fun x rest => meaning x orElse rest) Retry L.

Lemma alternatives_app {A} (meaning : A -> expr) L L' :
  alternatives meaning (L ++ L') == alternatives meaning L orElse alternatives meaning L'.
Proof. induction L; simpl; [now rewrite retry_left | now rewrite IHL, reassociate]. Qed.

Lemma alternatives_snoc {A} (meaning : A -> expr) L x :
  alternatives meaning (L ++ [x]) == alternatives meaning L orElse meaning x.
Proof. rewrite alternatives_app. simpl. now rewrite retry_right. Qed.

Lemma member_shadows {A} (meaning : A -> expr) L x M :
  In x L -> shadows (meaning x) M -> shadows (alternatives meaning L) M.
Proof.
  induction L; simpl; [tauto|]. intros [->|later] H; auto using shadows_left, shadows_right.
Qed.

Lemma exchange_before P K L rest :
  exchangeable P K L -> P orElse K orElse L orElse rest == P orElse L orElse K orElse rest.
Proof.
  unfold exchangeable. intro H. rewrite <- (reassociate K), <- (reassociate P), H. now rewrite !reassociate.
Qed.

End Rules.
