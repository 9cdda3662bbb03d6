#include "ksp/gridcg/dirichlet_rows.h"

#include "petsc/array_vec.h"
#include "petsc/diagonal.h"

#include <cmath>

namespace gridsweep::gridcg {

DirichletRows referenced_dirichlet_rows(Mat matrix)
{
  if (!has_entries(matrix)) return {};
  const LocalRows rows(matrix);
  DirichletRows found = Diagonal(rows).fixed;
  if (!any_rank(comm_of(matrix), !found.entries.empty())) return {};

  const ArrayVec marks(matrix), reached(matrix);
  auto &entries = found.entries;
  for (const auto &entry : entries)
    marks.data()[entry.first] = 2 + std::sin(static_cast<PetscReal>(entry.first)); // cannot cancel
  GS_CALL(MatMult(matrix, marks.vec(), reached.vec()));
  // An empty row cannot be satisfied by the guess.
  entries.erase(std::remove_if(entries.begin(), entries.end(),
                               [&](const auto &entry) { return reached.data()[entry.first] == 0; }),
                entries.end());
  for (const auto &entry : entries) reached.data()[entry.first] = 0;
  found.referenced = any_rank(comm_of(matrix), std::any_of(reached.data(), reached.data() + rows.count(),
                                                           [](PetscScalar value) { return value != 0; }));
  return found.referenced ? found : DirichletRows();
}

} // namespace gridsweep::gridcg
