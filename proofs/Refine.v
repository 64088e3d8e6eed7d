(** The rule [refine i ...], which holds only for [=]. The list is read from its end, so that the
    next branch that is kept is at hand when one is dropped. *)

From AtCCS Require Export Branches.

(** [before] holds the first [n] branches and [dropped] their hints, both last first. *)
Fixpoint sift (before : list route) (n : N) (dropped : list N) (kept : list route) (budget : N)
    : outcome (list route * N) :=
  match before with
  | [] => match dropped with [] => Done (kept, budget) | _ => Wrong end
  | b :: before =>
    let n := N.pred n in
    if match dropped with hint :: _ => N.eqb hint n | [] => false end then
      match kept with
      | [] => Wrong
      | c :: _ =>
        do budget <- spend (route_size c) budget;
        require one_effect b c && inside (guard c) (guard b);
        sift before n (tl dropped) kept budget
      end
    else sift before n dropped (b :: kept) budget
  end.

Definition check_refine (dropped : list N) (t u : node) (budget : N) : outcome N :=
  do budget <- pay_for_branches t budget;
  let L := last_first t in
  do (kept, budget) <- sift L (fold_left (fun n _ => N.succ n) L 0%N) (rev' dropped) [] budget;
  has_routes uncons kept u budget.

Section Soundness.
Context {q : equality} {R : reading} (only_effects : q = Effects).

Lemma sift_sound L rest before : forall n dropped kept budget,
  sift before n dropped kept budget = Done (L, rest) -> denote_list (rev before ++ kept) == denote_list L.
Proof.
  induction before as [|b before IH]; cbn [sift rev]; intros n dropped kept budget H.
  { follow H. now injection H as <- _. }
  rewrite <- app_assoc. destruct (match dropped with [] => false | _ => _ end); [|exact (IH _ _ _ _ H)].
  destruct kept as [|c kept]; [discriminate|]. destruct (spend _ _); try discriminate.
  destruct (_ && _) eqn:test; [|discriminate].
  apply andb_true_iff in test as [(b_ends & c_ends & effect)%one_effect_spec less%inside_spec].
  rewrite <- (IH _ _ _ _ H), !alternatives_app. apply orElse_proper; [reflexivity|].
  simpl. rewrite retry_right, <- reassociate. apply orElse_proper; [|reflexivity].
  unfold denote_route. rewrite b_ends, c_ends. apply refine_rule; now rewrite ?RD_route.
Qed.

Lemma check_refine_sound dropped t u budget rest : check_refine dropped t u budget = Done rest -> denote t == denote u.
Proof.
  unfold check_refine. intro H. destruct (pay_for_branches t budget); try discriminate.
  destruct (sift _ _ _ _ _) as [[kept ?]| |] eqn:sifted; try discriminate. apply sift_sound in sifted.
  rewrite last_first_spec, rev_involutive, app_nil_r, denote_routes in sifted.
  rewrite sifted. exact (has_routes_sound _ _ _ _ _ _ (uncons_yields _) H).
Qed.

End Soundness.
