#!/usr/bin/env bash
# Solves public matrices and the SPE10 field, which are not part of the project.
#   public_data.sh DATA_DIR EXAMPLES_DIR MPIEXEC
set -euo pipefail
data=$1 examples=$2 mpiexec=$3
for file in nos7.mtx sherman1.mtx bcsstk01.mtx PERM_SPE10MODEL1.INC; do [ -f "$data/$file" ] || exit 77; done

for ranks in 1 3; do
  run() { "$mpiexec" -n $ranks "$examples/$1" "${@:2}"; }
  run solve_file -matrix "$data/nos7.mtx" -symmetric -grid 9,9,9 -compare | grep '^Fastest: -ksp_type'
  run solve_file -matrix "$data/sherman1.mtx" -grid 10,10,10 -ksp_type gridcg -check_residual 1e-6
  run solve_file -matrix "$data/bcsstk01.mtx" -symmetric -ksp_type gridcg -pc_type ainv -check_residual 1e-6
  run spe10 -permeability "$data/PERM_SPE10MODEL1.INC" -ksp_type gridcg -ksp_max_it 200 -check_residual 1e-6
done
