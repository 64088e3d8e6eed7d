(** From the bytes of a line to plain UTF-8, as src/syntax/decode.rs does it: a line with no UTF-8 in
    it is Windows-1252, and Unicode's line breaks, spaces and apostrophes become those of ASCII.
    Nothing need be proved of [plain]: the goal that is printed is the one that was checked. *)

From Coq Require Export Ascii String List NArith Bool.
Import ListNotations.
Local Open Scope N_scope.

Definition between (low high c : N) : bool := (low <=? c) && (c <=? high).
Definition among (codes : list N) (c : N) : bool := existsb (N.eqb c) codes.

Definition windows_1252 (byte : N) : N :=
  if between 0x80 0x9F byte then
    nth (N.to_nat (byte - 0x80))
      [0x20AC; 0x81; 0x201A; 0x192; 0x201E; 0x2026; 0x2020; 0x2021; 0x2C6; 0x2030; 0x160; 0x2039; 0x152; 0x8D; 0x17D;
       0x8F; 0x90; 0x2018; 0x2019; 0x201C; 0x201D; 0x2022; 0x2013; 0x2014; 0x2DC; 0x2122; 0x161; 0x203A; 0x153; 0x9D;
       0x17E; 0x178] byte
  else byte.

(** Shifts [n] continuation bytes into [code]. *)
Fixpoint continued (n : nat) (code : N) (bytes : list ascii) : option N :=
  match n, bytes with
  | O, _ => Some code
  | S n, byte :: bytes =>
    let byte := N_of_ascii byte in
    if between 0x80 0xBF byte then continued n (64 * code + (byte - 0x80)) bytes else None
  | _, [] => None
  end.

(** The code point of the sequence that starts with [lead], and how many bytes of [rest] it takes. *)
Definition sequence (lead : N) (rest : list ascii) : option (N * nat) :=
  let '(n, bits, least) :=
    if lead <? 0xE0 then (1%nat, 0xC0, 0x80) else if lead <? 0xF0 then (2%nat, 0xE0, 0x800) else (3%nat, 0xF0, 0x10000)
  in
  match continued n (lead - bits) rest with
  | Some c =>
    if (0xC0 <=? lead) && between least 0x10FFFF c && negb (between 0xD800 0xDFFF c) then Some (c, n) else None
  | None => None
  end.

(** Gives the code points last first. A line with both a sequence and a stray byte is damaged. *)
Fixpoint decode (bytes : list ascii) (skip : nat) (has_sequence has_stray : bool) (codes : list N) : option (list N) :=
  match bytes, skip with
  | [], _ => if has_sequence && has_stray then None else Some codes
  | _ :: rest, S skip => decode rest skip has_sequence has_stray codes
  | byte :: rest, O =>
    let byte := N_of_ascii byte in
    if byte <? 0x80 then decode rest 0 has_sequence has_stray (byte :: codes) else
    match sequence byte rest with
    | Some (c, n) => decode rest n true has_stray (c :: codes)
    | None => decode rest 0 has_sequence true (windows_1252 byte :: codes)
    end
  end.

Definition code_points (bytes : list ascii) : option (list N) := option_map (@rev' N) (decode bytes 0 false false []).

Definition tidy (c : N) : N :=
  if among [0x85; 0x2028; 0x2029] c then 10
  else if between 0x2000 0x200B c || among [0xA0; 0x1680; 0x202F; 0x205F; 0x3000; 0xFEFF] c then 32
  else if among [0xB4; 0x2BC; 0x2018; 0x2019; 0x2032] c then 39
  else c.

Definition utf_8 (c : N) : list N :=
  let six_bits shift := 0x80 + N.land (N.shiftr c shift) 63 in
  if c <? 0x80 then [c]
  else if c <? 0x800 then [0xC0 + N.shiftr c 6; six_bits 0]
  else if c <? 0x10000 then [0xE0 + N.shiftr c 12; six_bits 6; six_bits 0]
  else [0xF0 + N.shiftr c 18; six_bits 12; six_bits 6; six_bits 0].

Definition is_ascii (byte : ascii) : bool := let 'Ascii _ _ _ _ _ _ _ high := byte in negb high.

(** Both lines are last byte first. *)
Definition plain (line : list ascii) : option (list ascii) :=
  if forallb is_ascii line then Some line else
  option_map (fun codes => fold_left (fun line c => rev_append (map ascii_of_N (utf_8 (tidy c))) line) codes [])
    (code_points (rev' line)).
