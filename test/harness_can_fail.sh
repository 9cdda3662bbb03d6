#!/usr/bin/env bash
# A harness that cannot fail tests nothing: run one TEST block against its expected file, then against a wrong one.
# Takes the arguments of harness.sh.
set -euo pipefail
prefix=$1 config=$2 sources=$3 binaries=$4 work=$5
harness() { "$(dirname "$0")/harness.sh" "$prefix" "$config" "$work/examples" "$binaries" "$work/harness"; }

rm -rf "$work"
mkdir -p "$work/examples/output"
printf '/*TEST\n\n  test:\n    suffix: default\n\nTEST*/\n' >"$work/examples/groundwater.cpp"
expected=$work/examples/output/groundwater_default.out
cp "$sources/output/groundwater_default.out" "$expected"
harness
sed -i 's/ iterations/0 iterations/' "$expected"
if harness; then
  echo "The harness accepted a wrong iteration count" >&2
  exit 1
fi
