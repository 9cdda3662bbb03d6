#include "grid/find_grid.h"

#include "grid/guess_shape.h"
#include "petsc/collective.h"

#include <petscdmda.h>

namespace gridsweep {
namespace {

struct DescribedGrid {
  Grid grid;
  PetscInt unknowns_per_point;
};

/// Subdomain solvers are sometimes handed the DM of the whole problem, so the DM must be checked against the matrix.
std::optional<DescribedGrid> grid_of(DM dm, MPI_Comm comm, PetscInt local_rows)
{
  if (!dm || !has_type(dm, DMDA)) return std::nullopt;
  int comparison = MPI_UNEQUAL;
  GS_MPI(MPI_Comm_compare(comm_of(dm), comm, &comparison));
  if (comparison != MPI_IDENT && comparison != MPI_CONGRUENT) return std::nullopt;

  PetscInt dimension = 0, unknowns = 0;
  std::array<PetscInt, 3> processes{};
  std::array<const PetscInt *, 3> widths{};
  GS_CALL(DMDAGetInfo(dm, &dimension, nullptr, nullptr, nullptr, &processes[0], &processes[1], &processes[2], &unknowns,
                      nullptr, nullptr, nullptr, nullptr, nullptr));
  GS_CALL(DMDAGetOwnershipRanges(dm, &widths[0], &widths[1], &widths[2]));
  Grid::Cuts cuts;
  for (int axis = 0; axis < 3; ++axis) {
    cuts[axis] = {0};
    if (axis >= dimension) cuts[axis].push_back(1);
    else if (!widths[axis]) return std::nullopt;
    else
      for (PetscInt p = 0; p < processes[axis]; ++p) cuts[axis].push_back(cuts[axis].back() + widths[axis][p]);
  }
  Grid grid(comm, static_cast<int>(dimension), std::move(cuts));
  if (any_rank(comm, local_rows == 0 || volume(grid.box.extent) * unknowns != local_rows)) return std::nullopt;
  return DescribedGrid{std::move(grid), unknowns};
}

NotAStencil several_unknowns(PetscInt count)
{
  return {format("it has %" PetscInt_FMT " unknowns per node", count),
          "Use -pc_type fieldsplit, with this type as -fieldsplit_pc_type"};
}

} // namespace

std::variant<Grid, NotAStencil> find_grid(DM dm, Mat matrix, const LocalRows &rows)
{
  MPI_Comm comm = comm_of(matrix);
  DM matrix_dm = nullptr;
  GS_CALL(MatGetDM(matrix, &matrix_dm));
  for (DM candidate : {matrix_dm, dm})
    if (auto found = grid_of(candidate, comm, rows.count())) {
      if (found->unknowns_per_point > 1) return several_unknowns(found->unknowns_per_point);
      return std::move(found->grid);
    }

  PetscInt block_size = 1;
  GS_CALL(MatGetBlockSize(matrix, &block_size));
  if (block_size > 1) return several_unknowns(block_size);
  if (size_of(comm) > 1)
    return NotAStencil{"it has no DMDA of its size",
                       "Create it with DMCreateMatrix(), or call KSPSetDM(), or use -pc_type bjacobi with this type as "
                       "-sub_pc_type, or use -pc_type gamg"};
  const auto shape = guess_shape(rows);
  if (!shape)
    return NotAStencil{"it has no DMDA of its size, and its entries show no grid",
                       "Create it with DMCreateMatrix(), or use -pc_type ilu or gamg"};
  const int dimension = (*shape)[2] > 1 ? 3 : (*shape)[1] > 1 ? 2 : 1;
  return Grid(comm, dimension, {{{0, (*shape)[0]}, {0, (*shape)[1]}, {0, (*shape)[2]}}});
}

} // namespace gridsweep
