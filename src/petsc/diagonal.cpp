#include "petsc/diagonal.h"

#include "petsc/collective.h"

#include <cmath>

namespace gridsweep {

Diagonal::Diagonal(const LocalRows &rows) : values(rows.count())
{
  for (PetscInt row = 0; row < rows.count(); ++row) {
    PetscScalar diagonal = 0;
    bool coupled = false, finite = true;
    const auto inspect = [&](const CompressedRows &part, PetscInt diagonal_column) {
      for (PetscInt e = part.starts[row]; e < part.starts[row + 1]; ++e) {
        finite &= std::isfinite(std::abs(part.values[e]));
        if (part.columns[e] == diagonal_column) diagonal = part.values[e];
        else coupled |= part.values[e] != 0.0;
      }
    };
    inspect(rows.own(), row);
    if (rows.remote()) inspect(*rows.remote(), -1);
    if (!finite && !first_not_finite) first_not_finite = row;
    if (diagonal == 0.0 && coupled && !first_zero) first_zero = row;
    values[row] = diagonal == 0.0 ? PetscScalar{1} : diagonal;
    if (!coupled) fixed.entries.emplace_back(row, values[row]);
  }
}

void Diagonal::require_usable(Mat matrix)
{
  PetscInt first_row = 0;
  GS_CALL(MatGetOwnershipRange(matrix, &first_row, nullptr));
  const auto at = [&](const char *what, std::optional<std::ptrdiff_t> row) {
    return row ? std::optional(format("%s in row %td", what, first_row + *row)) : std::nullopt;
  };
  MPI_Comm comm = comm_of(matrix);
  break_down_together(comm, PC_FACTOR_OTHER, at("NaN or Inf", first_not_finite));
  break_down_together(comm, PC_FACTOR_NUMERIC_ZEROPIVOT, at("zero or missing diagonal entry", first_zero));
  fixed.referenced = any_rank(comm, !fixed.entries.empty());
}

} // namespace gridsweep
