(** The checker as OCaml. No directive maps a type or a function to OCaml's own: numbers, characters,
    lists and even booleans stay the inductive types that the proofs are about. *)

From Coq Require Extraction.
From AtCCS Require Import Checker.

Extraction "extracted.ml" start feed finish write_goal.
