#!/usr/bin/env bash
# Runs a PETSc application, and requires that all its linear solves converge with a type that was loaded.
#   tutorial.sh TYPE COMMAND...
set -euo pipefail
type=$1
shift
output=$("$@" -ksp_converged_reason -ksp_error_if_not_converged -ksp_view -malloc_dump 2>&1) || {
  echo "$output"
  exit 1
}
require() { grep -q "$1" <<<"$output" || { echo "$output"$'\n'"Missing: $1" && exit 1; }; }
require "Linear solve converged"
require "type: $type"
require "stencil path, SIMD target"
# -malloc_dump lists what was not freed.
if grep -E "DIVERGED|^\[ *[0-9]+\] *[0-9]+ bytes" <<<"$output"; then exit 1; fi
