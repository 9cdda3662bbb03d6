#include "ksp/gridcg/dirichlet_rows.h"

#include "petsc/array_vec.h"
#include "petsc/local_rows.h"

#include <cmath>

namespace gridsweep::gridcg {
namespace {

DiagonalEntries diagonal_rows(const LocalRows &rows)
{
  DiagonalEntries found;
  const CompressedRows &own = rows.own(), *remote = rows.remote();
  const auto nonzero = [](PetscScalar value) { return value != 0; };
  for (Index row = 0; row < rows.count(); ++row) {
    const PetscScalar *end = own.values + own.starts[row + 1];
    const PetscScalar *first = std::find_if(own.values + own.starts[row], end, nonzero);
    if (first == end || own.columns[first - own.values] != row || std::any_of(first + 1, end, nonzero)) continue;
    if (remote && std::any_of(remote->values + remote->starts[row], remote->values + remote->starts[row + 1], nonzero))
      continue;
    found.emplace_back(row, *first);
  }
  return found;
}

} // namespace

DiagonalEntries referenced_dirichlet_rows(Mat matrix)
{
  if (!has_entries(matrix)) return {};
  const LocalRows rows(matrix);
  DiagonalEntries found = diagonal_rows(rows);
  if (!any_rank(comm_of(matrix), !found.empty())) return {};

  const ArrayVec marks(matrix), reached(matrix);
  for (const auto &entry : found)
    marks.data()[entry.first] = 2 + std::sin(static_cast<Real>(entry.first)); // cannot cancel
  GS_CALL(MatMult(matrix, marks.vec(), reached.vec()));
  for (const auto &entry : found) reached.data()[entry.first] = 0;
  const bool referenced =
      std::any_of(reached.data(), reached.data() + rows.count(), [](Real value) { return value != 0; });
  return any_rank(comm_of(matrix), referenced) ? found : DiagonalEntries();
}

} // namespace gridsweep::gridcg
