(** The words of a certificate: how lines split into them, and which are numbers, names and variables.
    Spellings are tested because the goal is shown as text: a name such as [a.end] would make it read as
    another equation. A name must already be in NFC, so that two spellings of one name are not taken
    for two names. *)

From AtCCS Require Export Decoder.
From AtCCS Require Import Letters.
Import ListNotations.

Inductive role := LineBreak | Space | Hash | Slash | InWord.

Definition role_of (c : ascii) : role :=
  match c with
  | "010" | "013" => LineBreak
  | "009" | "011" | "012" | " " => Space
  | "#" => Hash
  | "/" => Slash
  | _ => InWord
  end%char.

Definition with_word (word : string) (words : list string) : list string :=
  match word with EmptyString => words | _ => word :: words end.

(** The text is read from its end, so the start of a comment discards what has been gathered. *)
Fixpoint split (text : list ascii) (before_slash : bool) (word : string) (words : list string)
    (lines : list (list string)) : list (list string) :=
  match text with
  | [] => with_word word words :: lines
  | c :: text =>
    match role_of c with
    | LineBreak => split text false "" [] (with_word word words :: lines)
    | Space => split text false "" (with_word word words) lines
    | Hash => split text false "" [] lines
    | Slash => if before_slash then split text true "" [] lines else split text true (String c word) words lines
    | InWord => split text false (String c word) words lines
    end
  end.

(** [text] is last byte first. *)
Definition lines_of (text : list ascii) : list (list string) := split text false "" [] [].

(** ** Numbers *)

Local Open Scope N_scope.

Definition digit (c : ascii) : option N :=
  match c with
  | "0" => Some 0 | "1" => Some 1 | "2" => Some 2 | "3" => Some 3 | "4" => Some 4
  | "5" => Some 5 | "6" => Some 6 | "7" => Some 7 | "8" => Some 8 | "9" => Some 9
  | _ => None
  end%char.

(** Stopping at [room] digits, leading zeros apart, keeps a huge number from taking quadratic time. *)
Fixpoint digits (word : string) (room : nat) (n : N) : option N :=
  match word with
  | EmptyString => Some n
  | String c word =>
    match digit c, n, room with
    | Some 0, 0, _ => digits word room 0
    | Some d, _, S room => digits word room (d + 10 * n)
    | _, _, _ => None
    end
  end.

Definition number (word : string) : option N := match word with EmptyString => None | _ => digits word 20 0 end.

Definition numbered (letter : ascii) (word : string) : option N :=
  match word with String c word => if Ascii.eqb c letter then number word else None | EmptyString => None end.

(** A hint has 32 bits, even one that is ignored. *)
Definition hint (word : string) : option N :=
  match number word with Some n => if n <? 0x100000000 then Some n else None | None => None end.

Fixpoint hint_pair (before : list ascii) (word : string) : option (N * N) :=
  match word with
  | EmptyString => None
  | String c word =>
    if Ascii.eqb c ":" then
      match hint (fold_left (fun text c => String c text) before ""%string), hint word with
      | Some i, Some j => Some (i, j)
      | _, _ => None
      end
    else hint_pair (c :: before) word
  end.

(** ** Names *)

Fixpoint in_row (c : N) (row : list (N * letter)) (so_far : letter) : letter :=
  match row with (start, kind) :: row => if start <=? c then in_row c row kind else so_far | [] => so_far end.

Fixpoint in_rows (c : N) (rows : list (list (N * letter))) (so_far : list (N * letter)) : letter :=
  match rows with
  | ((start, _) :: _) as row :: rows => if start <=? c then in_rows c rows row else in_row c so_far No
  | _ => in_row c so_far No
  end.

Definition letter_of (c : N) : letter := in_rows c letter_runs [].

Definition prime : N := 39.
Definition joins (c d : N) : bool := (0x80 <=? d) && existsb (fun '(x, y) => (x =? c) && (y =? d)) joining_pairs.

(** Marks must stand in the order of their classes, and primes at the end. *)
Fixpoint continues (previous class : N) (codes : list N) : bool :=
  match codes with
  | [] => true
  | c :: rest =>
    match letter_of c with
    | No => forallb (N.eqb prime) codes
    | Up | Lo | Go 0 => negb (joins previous c) && continues c 0 rest
    | Go next => (class <=? next) && continues c next rest
    end
  end.

Fixpoint backwards (word : string) (bytes : list ascii) : list ascii :=
  match word with EmptyString => bytes | String c word => backwards word (c :: bytes) end.

(** The kind of the first letter, if [word] is an identifier. *)
Definition initial (word : string) : letter :=
  match code_points (rev' (backwards word [])) with
  | Some (c :: rest) => if continues c 0 rest then letter_of c else No
  | _ => No
  end.

Definition is_name (word : string) : bool := match initial word with Up | Lo => true | _ => false end.

Fixpoint in_any_case (keyword word : string) : bool :=
  match keyword, word with
  | EmptyString, EmptyString => true
  | String k keyword, String c word =>
    among [N_of_ascii k; N_of_ascii k - 32] (N_of_ascii c) && in_any_case keyword word
  | _, _ => false
  end.

Definition is_keyword (word : string) : bool :=
  existsb (fun keyword => in_any_case keyword word) ["rd"; "wt"; "end"; "orelse"; "retry"; "read"; "write"]%string.

Definition is_variable (word : string) : bool := match initial word with Up => negb (is_keyword word) | _ => false end.
