#!/usr/bin/env bash
# Runs the TEST blocks of the examples through PETSc's harness.
#   harness.sh PETSC_PREFIX PETSC_CONFIG_DIR SOURCE_DIR BINARY_DIR WORK_DIR [--record]
# --record rewrites the expected files in SOURCE_DIR/output.
set -euo pipefail
prefix=$1 config=$2 sources=$3 binaries=$4 work=$5 record=${6:-}

# The harness scans only folders named tests or tutorials. It compiles nothing here, and skips no source named .c.
rm -rf "$work"
mkdir -p "$work/src/tutorials"
for source in "$sources"/*.cpp; do cp "$source" "$work/src/tutorials/$(basename "$source" .cpp).c"; done
ln -s "$sources/output" "$work/src/tutorials/output"
# A build in PETSc's source tree is a folder beside the harness's.
root=$prefix arch=
if [ "$(dirname "$prefix")" -ef "$config/.." ]; then root=$(dirname "$prefix") arch=$(basename "$prefix"); fi
python3 -B "$config/gmakegentest.py" --petsc-dir="$root" --petsc-arch="$arch" --srcdir="$work/src" --testdir="$work/run"

scripts=$(find "$work/run" -name 'run*.sh' | sort)
for source in "$sources"/*.cpp; do ln -s "$binaries/$(basename "$source" .cpp)" "$work/run/tutorials/"; done
for script in $scripts; do bash "$script" -t 300 ${record:+-m}; done

# The scripts exit with 0 whatever happens; their counts tell.
[ "$(cat "$work"/run/counts/* | grep -c '^success [1-9]')" -eq "$(echo "$scripts" | wc -l)" ]
if grep -r '^failed [1-9]' "$work/run/counts"; then exit 1; fi
