#!/bin/sh
# Installs the last commit in three ways, each in a clean environment outside the clone, and uses it.
#
#     scripts/within "" .ci/test-installing.sh
#
# Needs git and clang.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# The tools of the environment that runs this script must not stand in for undeclared ones.
python=$(python -c 'import os, sys; print(os.path.realpath(sys.executable))')
PATH=${PATH#"$project/build/environment/bin:"}

# try NAME REQUIREMENT. Without its cache, pip cannot reuse a wheel that it built before.
try() {
    echo "==== $1"
    "$python" -m venv "$1"
    "$1/bin/pip" install --quiet --no-compile --no-cache-dir "$2"
    "$1/bin/rubberfit" study treloar --report "$1.html" >"$1.txt"
    grep -qF 78.33 "$1.txt" # Gent-Gent's Jm
    grep -qF 78.33 "$1.html"
    grep -q svg "$1.html"
}

git clone --quiet "$project" clone
"$python" -m venv builder
builder/bin/pip install --quiet build

# With no options, `build` makes the sdist and then the wheel from it.
builder/bin/python -m build --outdir dist clone >build.log 2>&1 || { cat build.log && exit 1; }
"$python" "$project/.ci/check_wheel.py" dist/*.whl clone

try wheel dist/*.whl
(export CC=clang && try sdist-with-clang dist/*.tar.gz)
try git "git+file://$scratch/clone"
