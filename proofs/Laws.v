(** Made from the files in rules/ by [atccs-norm coq proofs]. Edit those, and not this. *)

From AtCCS Require Export Semantics.

Inductive paper_law : expr -> expr -> Prop :=
| comm (M : expr) (α : action) (β : action) :
    paper_law (Prefix α (Prefix β M)) (Prefix β (Prefix α M))
| dist (M : expr) (N : expr) (α : action) :
    paper_law (Prefix α (M orElse N)) ((Prefix α M) orElse (Prefix α N))
| ass (L : expr) (M : expr) (N : expr) :
    paper_law (L orElse (M orElse N)) ((L orElse M) orElse N)
| idem (M : expr) :
    paper_law (M orElse M) M
| absRt1 (α : action) :
    paper_law (Prefix α Retry) Retry
| absRt2l (M : expr) :
    paper_law (Retry orElse M) M
| absRt2r (M : expr) :
    paper_law (M orElse Retry) M
| absEnd (M : expr) :
    paper_law (End orElse M) End.

Inductive extra_law : expr -> expr -> Prop :=
| absWt (M : expr) (a : name) :
    extra_law ((Prefix (Wt a) M) orElse M) (Prefix (Wt a) M)
| absPre (M : expr) (α : action) :
    extra_law (M orElse (Prefix α M)) M
| dup (M : expr) (N : expr) :
    extra_law (M orElse (N orElse M)) (M orElse N)
| absRw (a : name) :
    extra_law ((Prefix (Rd a) (Prefix (Wt a) End)) orElse End) End.
