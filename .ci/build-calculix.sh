#!/bin/bash
# Rebuilds Debian's CalculiX so that it can load user materials, which the packaged ccx cannot.
#
#   .ci/build-calculix.sh [JOBS]
#
# Needs: dpkg-dev gfortran libarpack2-dev liblapack-dev libspooles-dev make
# The program goes to $RUBBERFIT_CCX, by default in the user's cache, where the tests look for it.
# It is built only if it is not there. Root is not needed, and apt's own state is left alone.
set -euo pipefail

program=${RUBBERFIT_CCX:-${XDG_CACHE_HOME:-$HOME/.cache}/rubberfit/calculix/ccx}
jobs=${1:-$(nproc)}
if [ -x "$program" ]; then
    echo "$program"
    exit
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch"/{sources,lists/partial,cache,build}

# The source entries are the system's own entries for the distribution, with the type changed.
for file in /etc/apt/sources.list /etc/apt/sources.list.d/{debian,ubuntu}.sources; do
    [ -f "$file" ] || continue
    sed -E '/^deb-src/d; s/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$file" \
        >"$scratch/sources/$(basename "$file")"
done
private=(-qq -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$scratch/sources"
    -o Dir::State::Lists="$scratch/lists" -o Dir::Cache="$scratch/cache"
    -o APT::Sandbox::User="$(id -un)")
(
    cd "$scratch/build"
    apt-get "${private[@]}" update
    apt-get "${private[@]}" source calculix-ccx
) >&2

folder=$(dirname "$(find "$scratch/build" -name umat_main.f -not -path '*/.pc/*')")
defines='-DARCH="Linux" -DSPOOLES -DARPACK -DMATRIXSTORAGE -DUSE_MT=1'
make -s -C "$folder" -j "$jobs" \
    CFLAGS="-O1 -w -std=gnu17 -I/usr/include/spooles $defines -DCALCULIX_EXTERNAL_BEHAVIOURS_SUPPORT" \
    FFLAGS="-O1 -w -fallow-argument-mismatch" >/dev/null

mkdir -p "$(dirname "$program")"
install "$(find "$folder" -maxdepth 1 -type f -name 'ccx*' -perm -u+x)" "$program.new"
mv "$program.new" "$program"
echo "$program"
