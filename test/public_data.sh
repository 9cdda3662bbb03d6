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

# Meurant's counts, within 2 iterations or 5%.   matches MATRIX COUNT OPTIONS...
matches() {
  count=$("$examples/solve_file" -matrix "$data/$1.mtx" -symmetric -ksp_type cg "${@:3}" | grep -oP '\d+(?= iterations)')
  difference=$((count > $2 ? count - $2 : $2 - count))
  ((difference <= 2 || 20 * difference <= $2)) || { echo "$* took $count iterations" && exit 1; }
}
matches bcsstk01 16 -pc_type waveilu
matches bcsstk01 14 -scaled -pc_type ainv -pc_ainv_variant ainv
matches bcsstk01 13 -scaled -pc_type ainv
matches nos7 60 -scaled -pc_type ainv -pc_ainv_variant ainv -pc_ainv_drop 0.25
matches nos7 33 -scaled -pc_type ainv
