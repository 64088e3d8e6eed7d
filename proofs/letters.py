"""Prints Letters.v from Python's Unicode database: `python3 letters.py > Letters.v`."""

import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import groupby

CHARACTERS = [chr(code) for code in range(0x110000)]
ZERO_WIDTH_JOINERS = "\u200c\u200d"
HANGUL_VOWELS_AND_FINALS = {chr(code) for code in [*range(0x1161, 0x1176), *range(0x11A8, 0x11C3)]}


def is_normal(text: str) -> bool:
    return unicodedata.is_normalized("NFC", text)


def composing_pairs() -> Iterator[tuple[str, str]]:
    """The pairs that NFC replaces by one character, except in Hangul, where a formula gives them."""
    for character in filter(is_normal, CHARACTERS):
        parts = unicodedata.decomposition(character).split()
        if len(parts) == 2 and not parts[0].startswith("<"):
            yield chr(int(parts[0], 16)), chr(int(parts[1], 16))


PAIRS = sorted(composing_pairs())
# These can join a letter that is not their neighbour, or too many letters to list.
ACCENTS = {second for _, second in PAIRS if unicodedata.combining(second)} | HANGUL_VOWELS_AND_FINALS


def kind(character: str) -> str:
    if character in ZERO_WIDTH_JOINERS or character in ACCENTS or not is_normal(character):
        return "No"
    if character.isidentifier():
        return "Up" if character.isupper() else "Lo"
    return f"Go {unicodedata.combining(character)}" if ("a" + character).isidentifier() else "No"


def lines(items: list[str]) -> list[str]:
    """The items, separated by semicolons, in lines that break only between them."""
    text = "; ".join(item.replace(" ", "~") for item in items)
    return [line.replace("~", " ").rstrip(";") for line in textwrap.wrap(text, 116)]


runs = [f"({ord(next(run))},{name})" for name, run in groupby(CHARACTERS, kind)]
pairs = [f"({ord(first)},{ord(second)})" for first, second in PAIRS if second not in ACCENTS]
rows = ";\n".join(f"  [{line}]" for line in lines(runs))
joining = ";\n".join(f"  {line}" for line in lines(pairs))

print(f"""\
(** Which code points a name may hold, in Unicode {unicodedata.unidata_version}. Made by letters.py: edit that. *)

From Coq Require Import List NArith.
Import ListNotations.
Local Open Scope N_scope.

(** [Up] and [Lo] start a name, and [Up] is a capital. [Go] only continues one, and has a combining class.
    [No] is in no name, or NFC might change a name that holds it. *)
Inductive letter := No | Up | Lo | Go (class : N).

(** Where each run of one kind starts, in order. *)
Definition letter_runs : list (list (N * letter)) := [
{rows}
].

(** Neighbours that NFC would join. *)
Definition joining_pairs : list (N * N) := [
{joining}
].""")
