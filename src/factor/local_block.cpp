#include "factor/local_block.h"

#include "petsc/collective.h"

#include <cmath>

namespace gridsweep {

LocalBlock::LocalBlock(Mat matrix)
    : comm_(comm_of(matrix)), rows_(matrix), cells_(Grid(PETSC_COMM_SELF, 1, {{{0, size()}, {0, 1}, {0, 1}}}), 1),
      diagonal_(size())
{
  PetscInt first = 0;
  GS_CALL(MatGetOwnershipRange(matrix, &first, nullptr));
  first_row_ = first;
  std::optional<std::string> not_finite, zero_diagonal;
  for (Index row = 0; row < size(); ++row) {
    Index nonzeros = 0;
    for (const CompressedRows *part : {&rows_.own(), rows_.remote()})
      for (Index e = part ? part->starts[row] : 0; part && e < part->starts[row + 1]; ++e) {
        nonzeros += part->values[e] != 0;
        if (!std::isfinite(part->values[e]) && !not_finite) not_finite = "NaN or Inf in " + name({row});
      }
    const Real value = entry(row, row);
    diagonal_[row] = nonzeros == 0 ? 1 : value;
    if (nonzeros == (value != 0 ? 1 : 0)) fixed_rows_.emplace_back(row, diagonal_[row]);
    if (diagonal_[row] == 0 && !zero_diagonal) zero_diagonal = "zero or missing diagonal entry in " + name({row});
  }
  break_down_together(comm_, PC_FACTOR_OTHER, not_finite);
  break_down_together(comm_, PC_FACTOR_NUMERIC_ZEROPIVOT, zero_diagonal);
}

Real LocalBlock::entry(Index row, Index column) const
{
  const CompressedRows &own = rows_.own();
  const PetscInt *end = own.columns + own.starts[row + 1];
  const PetscInt *found = std::lower_bound(own.columns + own.starts[row], end, column);
  return found != end && *found == column ? own.values[found - own.columns] : 0;
}

} // namespace gridsweep
