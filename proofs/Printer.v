(** Writing a goal out. The pieces go to [emit] as they are found, so a goal that is far larger than
    its certificate is never held whole. They are the pieces of its [text]. *)

From AtCCS Require Export Goals Nodes.

Section Printer.
Variable spelled_as : positive -> name.

Fixpoint written_out (t : node) : formula :=
  match t with
  | NEnd => FEnd
  | NRetry => FRetry
  | NVar _ x => FVar (spelled_as x)
  | NPrefix _ (Read a) body => FPrefix (Rd (spelled_as a)) (written_out body)
  | NPrefix _ (Write a) body => FPrefix (Wt (spelled_as a)) (written_out body)
  | NOrElse _ t u => FOrElse (written_out t) (written_out u)
  end.

Context {Out : Type} (emit : Out -> string -> Out).

Fixpoint write (tight : bool) (t : node) (out : Out) (next : Out -> Out) : Out :=
  match t with
  | NEnd => next (emit out "end")
  | NRetry => next (emit out "retry")
  | NVar _ x => next (emit out (spelled_as x))
  | NPrefix _ (Read a) body => write true body (emit (emit (emit out "rd ") (spelled_as a)) ".") next
  | NPrefix _ (Write a) body => write true body (emit (emit (emit out "wt ") (spelled_as a)) ".") next
  | NOrElse _ t u =>
    write true t (if tight then emit out "(" else out) (fun out =>
    write false u (emit out " orElse ") (if tight then fun out => next (emit out ")") else next))
  end.

Lemma write_text t : forall tight out next,
  write tight t out next = next (fold_left emit (text tight (written_out t)) out).
Proof.
  induction t as [| | |i [] t IH|i t IHt u IHu]; intros tight out next; simpl; trivial.
  rewrite IHt, IHu. destruct tight; simpl; now rewrite !fold_left_app.
Qed.

End Printer.

Lemma instance_written_out {R : reading} t : instance value_of (written_out spell t) = denote t.
Proof. induction t as [| | |i [] t IH|]; simpl; congruence. Qed.
