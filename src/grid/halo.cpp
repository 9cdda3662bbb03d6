#include "grid/halo.h"

#include "petsc/collective.h"

namespace gridsweep {

Halo::Halo(const Grid &grid, Index depth) : layout_(grid, depth)
{
  if (volume(grid.processes) == 1 && !grid.wraps()) return;
  GS_REQUIRE(!any_rank(grid.comm, layout_.size > PETSC_MAX_INT), grid.comm, PETSC_ERR_SUP,
             "A rank's part of the grid is too large for PetscInt; use more ranks or 64-bit indices");

  std::vector<PetscInt> ghosts;
  std::vector<PetscSFNode> sources;
  layout_.for_each_ghost([&](const Triple &point) {
    const auto global = grid.wrap(grid.box.start + point);
    if (!global) return;
    const Triple process = grid.owner(*global);
    const Box box = grid.box_at(process);
    PetscSFNode source{};
    source.rank = static_cast<int>(number_of(process, grid.processes));
    source.index = static_cast<PetscInt>(Layout(box.extent, grid.size, depth).index(*global - box.start));
    ghosts.push_back(static_cast<PetscInt>(layout_.index(point)));
    sources.push_back(source);
  });

  GS_CALL(PetscSFCreate(grid.comm, forest_.out()));
  GS_CALL(PetscSFSetGraph(forest_, static_cast<PetscInt>(layout_.size), static_cast<PetscInt>(ghosts.size()),
                          ghosts.data(), PETSC_COPY_VALUES, sources.data(), PETSC_COPY_VALUES));
  GS_CALL(PetscSFSetUp(forest_));
}

void Halo::exchange(const Field &field) const
{
  if (!forest_) return;
  GS_CALL(PetscSFBcastBegin(forest_, MPIU_REAL, field.data(), field.data(), MPI_REPLACE));
  GS_CALL(PetscSFBcastEnd(forest_, MPIU_REAL, field.data(), field.data(), MPI_REPLACE));
}

} // namespace gridsweep
