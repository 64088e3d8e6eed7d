#!/bin/sh
# Builds the theory with Coq 8.16, and fails unless every theorem in Main.v rests on no assumption.
# Then extracts the checker, and compiles it with OCaml to atccs-check in this folder.
set -eu
cd "$(dirname "$0")"
# A checker from an earlier build must not outlive a failed one.
rm -f atccs-check

for file in $(grep '\.v$' _CoqProject | grep -v -e '^Main\.v$' -e '^Extract\.v$'); do
    coqc -q -Q . AtCCS "$file"
done
report=$(coqc -q -Q . AtCCS Main.v)

theorems=$(grep -c '^Theorem ' Main.v)
closed=$(printf '%s\n' "$report" | grep -c '^Closed under the global context$' || true)
if [ "$closed" -ne "$theorems" ]; then
    printf '%s\n' "$report" "Only $closed of $theorems theorems are free of assumptions." >&2
    exit 1
fi
echo "$theorems theorems are proved, with no assumptions."

coqc -q -Q . AtCCS Extract.v
# Coq's output is not ours to tidy. The driver has every warning but the one that asks for an .mli.
ocamlopt -w -a -inline 100 -c extracted.mli extracted.ml
ocamlopt -w +a-70 -warn-error +a -o atccs-check extracted.cmx driver.ml
echo "The checker is $(pwd)/atccs-check."
