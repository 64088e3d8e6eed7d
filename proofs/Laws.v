From AtCCS Require Export Semantics.
Inductive paper_law : expr -> expr -> Prop :=
| comm (var_M : expr) (a b : action) : paper_law (Prefix a (Prefix b var_M)) (Prefix b (Prefix a var_M))
| dist M N a : paper_law (Prefix a (M orElse N)) (Prefix a M orElse Prefix a N)
| ass L M N : paper_law (L orElse M orElse N) ((L orElse M) orElse N)
| idem M : paper_law (M orElse M) M
| absRt1 a : paper_law (Prefix a Retry) Retry
| absRt2l M : paper_law (Retry orElse M) M
| absRt2r M : paper_law (M orElse Retry) M
| absEnd M : paper_law (End orElse M) End.
Inductive extra_law : expr -> expr -> Prop :=
| absWt M a : extra_law (Prefix (Wt a) M orElse M) (Prefix (Wt a) M)
| absPre M a : extra_law (M orElse Prefix a M) M
| dup M N : extra_law (M orElse N orElse M) (M orElse N)
| absRw a : extra_law (Prefix (Rd a) (Prefix (Wt a) End) orElse End) End.
