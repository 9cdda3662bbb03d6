#include "factor/local_block.h"

#include "petsc/collective.h"

namespace gridsweep {

LocalBlock::LocalBlock(Mat matrix)
    : comm_(comm_of(matrix)), rows_(matrix), cells_(Grid(PETSC_COMM_SELF, 1, {{{0, size()}, {0, 1}, {0, 1}}}), 1),
      diagonal_(rows_)
{
  PetscInt first = 0;
  GS_CALL(MatGetOwnershipRange(matrix, &first, nullptr));
  first_row_ = first;
  const auto at = [&](const char *what, std::optional<Index> row) {
    return row ? std::optional(what + name({*row})) : std::nullopt;
  };
  break_down_together(comm_, PC_FACTOR_OTHER, at("NaN or Inf in ", diagonal_.first_not_finite));
  break_down_together(comm_, PC_FACTOR_NUMERIC_ZEROPIVOT,
                      at("zero or missing diagonal entry in ", diagonal_.first_zero));
  diagonal_.fixed.referenced = any_rank(comm_, !diagonal_.fixed.entries.empty());
}

Real LocalBlock::entry(Index row, Index column) const
{
  const CompressedRows &own = rows_.own();
  const PetscInt *end = own.columns + own.starts[row + 1];
  const PetscInt *found = std::lower_bound(own.columns + own.starts[row], end, column);
  return found != end && *found == column ? own.values[found - own.columns] : 0;
}

} // namespace gridsweep
