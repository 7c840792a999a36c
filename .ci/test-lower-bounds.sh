#!/bin/sh
# Builds and tests the last commit with exactly the lower bounds that pyproject.toml gives. Run it
# after changing a bound, with Python 3.11, for which those releases have wheels. Arguments go to pytest.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git clone --quiet "$project" "$scratch/clone"
[ ! -d "$project/../shared" ] || ln -s "$project/../shared" "$scratch/shared"
cd "$scratch/clone"

export PIP_CONSTRAINT="$scratch/lower-bounds.txt"
grep -oE '"[a-z][^"]*>=[0-9.]+"' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' |
    sort -u | tee "$PIP_CONSTRAINT"
scripts/test "$@"
