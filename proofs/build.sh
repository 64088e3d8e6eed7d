#!/bin/sh
# Builds the theory with Coq 8.16, and fails unless every theorem in Main.v rests on no assumption.
set -eu
cd "$(dirname "$0")"

for file in $(grep '\.v$' _CoqProject | grep -v '^Main\.v$'); do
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
