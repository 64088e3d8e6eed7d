(** Goals as the user reads them: expressions with variables, their instances, and their text.
    With Semantics.v, this is all that has to be read to know what atccs-check claims. *)

From AtCCS Require Export Semantics.

Inductive formula :=
| FEnd
| FRetry
| FVar (X : name)
| FPrefix (alpha : action) (F : formula)
| FOrElse (F G : formula).

Fixpoint instance (values : name -> expr) (F : formula) : expr :=
  match F with
  | FEnd => End
  | FRetry => Retry
  | FVar X => values X
  | FPrefix alpha F => Prefix alpha (instance values F)
  | FOrElse F G => instance values F orElse instance values G
  end.

(** The text, in pieces. Where it is [tight], an [orElse] needs parentheses. *)
Fixpoint text (tight : bool) (F : formula) : list string :=
  match F with
  | FEnd => ["end"]
  | FRetry => ["retry"]
  | FVar X => [X]
  | FPrefix (Rd a) F => "rd " :: a :: "." :: text true F
  | FPrefix (Wt a) F => "wt " :: a :: "." :: text true F
  | FOrElse F G =>
    let both := (text true F ++ " orElse "%string :: text false G)%list in
    if tight then "(" :: both ++ [")"] else both
  end%string%list.

Definition equation_text (q : equality) (F G : formula) : list string :=
  text false F ++ match q with Effects => " = " | Logs => " === " end%string :: text false G.
