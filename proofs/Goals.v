(** Goals as the user reads them: expressions with variables, their instances, their text and
    their names; and the lists that `shortest` is about. With Bags.v and Semantics.v, this is all
    that has to be read to know what atccs-check claims. *)

From Coq Require Import Ascii.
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

(** ** Names, as bytes of UTF-8 *)

Definition from_to (low high c : ascii) : bool := (Ascii.leb low c && Ascii.leb c high)%char.

Definition starts_variable (c : ascii) : bool := from_to "A" "Z" c || from_to "128" "255" c.
Definition starts_name (c : ascii) : bool := starts_variable c || from_to "a" "z" c || Ascii.eqb c "_".
Definition in_name (c : ascii) : bool := starts_name c || from_to "0" "9" c || Ascii.eqb c "'".

Definition starts_with (test : ascii -> bool) (word : string) : bool :=
  match word with String c _ => test c | EmptyString => false end.

(** So it holds no space, dot, parenthesis, [=] or control character of ASCII. *)
Definition identifier (a : name) : Prop :=
  starts_with starts_name a = true /\ forall c, In c (list_ascii_of_string a) -> in_name c = true.

Definition small (c : ascii) : ascii := if from_to "A" "Z" c then ascii_of_nat (nat_of_ascii c + 32) else c.

Fixpoint in_small_letters (word : string) : string :=
  match word with String c word => String (small c) (in_small_letters word) | EmptyString => EmptyString end.

Definition variable (X : name) : Prop :=
  identifier X /\ starts_with starts_variable X = true /\
  ~ In (in_small_letters X) ["rd"; "wt"; "end"; "orelse"; "retry"; "read"; "write"]%string.

Fixpoint well_named (F : formula) : Prop :=
  match F with
  | FEnd | FRetry => True
  | FVar X => variable X
  | FPrefix (Rd a | Wt a) F => identifier a /\ well_named F
  | FOrElse F G => well_named F /\ well_named G
  end.

(** ** Lists of branches *)

Definition prefixes (k : log) (M : expr) : expr := fold_right Prefix M k.
Definition branch (k : log) : expr := prefixes k End.

(** A list as it is printed, with no [Retry] at its end. *)
Fixpoint printed (L : list log) : expr :=
  match L with [] => Retry | [k] => branch k | k :: rest => branch k orElse printed rest end.

Definition actions (L : list log) : nat := list_sum (map (@length action) L).
