#!/bin/sh
# Builds the C library in each configuration, with warnings as errors, and runs its tests.
#
#     .ci/test-c.sh [gcc] [clang] [plain] [address] [thread] [aarch64] [wide]     (default: all)
#
# Needs Meson, Ninja and these Debian packages:
#     gcc clang libclang-rt-dev gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
set -eu
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- gcc clang plain address thread aarch64 wide

# Sanitized builds keep assertions. Clang leaves a sanitizer's symbols to the program.
sanitized="-Doptimization=1 -Db_ndebug=false -Db_lundef=false -Dc_args=-gline-tables-only"

for name in "$@"; do
    compiler=gcc tests=
    case $name in
    gcc) options= ;;
    clang) compiler=clang options= ;;
    plain) options="-Dvectors=false -Dwarning_level=3" ;;
    address) compiler=clang options="-Db_sanitize=address,undefined $sanitized" ;;
    thread) compiler=clang options="-Db_sanitize=thread $sanitized" tests=threads ;;
    aarch64) options="--cross-file .ci/aarch64.ini" ;;
    wide) compiler=$PWD/.ci/wide/cc options=-Doptimization=1 ;;
    *) echo "Unknown configuration: $name" >&2 && exit 2 ;;
    esac
    echo "==== $name"
    folder=build/c-$name
    [ -f "$folder/build.ninja" ] || CC=$compiler meson setup "$folder" --werror $options
    UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 meson test -C "$folder" --print-errorlogs $tests
done
