#include "factor/factor_input.h"

#include "factor/level_factorization.h"
#include "factor/wavefronts.h"
#include "kernels/target.h"
#include "petsc/pc_adapter.h"

namespace gridsweep {

FactorInput::FactorInput(PC owner, Mat source, StoredZeros stored_zeros)
    : pc(owner), matrix(source), zeros(stored_zeros)
{
  auto found = read_stencil(pc, matrix, zeros, Storage::Shared);
  if (auto *read = std::get_if<Stencil>(&found)) {
    fixed_rows_.emplace(stencil_.emplace(std::move(*read)), ZeroDiagonal::MayFillIn);
    path_ = {stencil_->grid().describe(), describe_path("stencil")};
    return;
  }
  block_.emplace(matrix);
  path_ = {describe_path("general") + ": the matrix is no stencil, as " + std::get<NotAStencil>(found).reason};
  if (size_of(comm_of(pc)) > 1) path_.emplace_back("rank-local factorization: couplings between ranks are ignored");
}

bool FactorInput::may_have_triangles() const
{
  if (!stencil_) return true;
  const Grid &grid = stencil_->grid();
  for (int axis = 0; axis < 3; ++axis)
    if (grid.periodic[axis] && grid.size[axis] == 3) return true;
  return !stencil_->is_star();
}

Factorization FactorInput::factorize_naturally(Index levels, const Relaxation &relaxation) const
{
  if (!stencil_) return factorize_levels(*block_, state_of(pc).structure, levels, relaxation);
  const Ordering ordering = wavefront_ordering(stencil_->grid(), levels + (stencil_->is_star() ? 0 : 1));
  if (levels == 0 && !may_have_triangles()) return StencilFactorization(*stencil_, ordering, relaxation);
  return factorize_levels(*stencil_, ordering.runs, levels, relaxation);
}

void FactorInput::give_stencil_to(SpareStencil &spare) &&
{
  if (stencil_ && !fixed_rows_->changed_matrix()) spare.keep(std::move(*stencil_), matrix);
}

} // namespace gridsweep
