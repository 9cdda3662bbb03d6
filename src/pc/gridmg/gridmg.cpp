#include "pc/gridmg/gridmg.h"

#include "grid/read_stencil.h"
#include "grid/star_part.h"
#include "kernels/target.h"
#include "petsc/log.h"
#include "petsc/precision.h"

#include <cmath>

namespace gridsweep {
namespace {

// The diagonal may lie in this range around the strongest coupling, for the coefficients to be kept in single
// precision.
constexpr Real least_for_single = 1e-20, most_for_single = 1e35;

Stencil read_grid_system(PC pc, Mat matrix)
{
  auto found = read_stencil(pc, matrix, StoredZeros::Ignore, Storage::Shared);
  if (const auto *failure = std::get_if<NotAStencil>(&found))
    GS_FAIL(comm_of(pc), PETSC_ERR_SUP,
            "-pc_type gridmg needs the grid lines of the matrix, but %s. %s. Without a grid, use -pc_type gamg",
            failure->reason.c_str(), failure->remedy.c_str());
  return std::get<Stencil>(std::move(found));
}

/// The cycle's last sweep leaves z where the next pass needs it, and takes r . z on the way. The Krylov method keeps r
/// zero in the Dirichlet rows, so their couplings do not matter.
class CycleFusion final : public Fusion {
public:
  CycleFusion(gridmg::Hierarchy &hierarchy, const Layout &layout, const SpareStencil &stencil)
      : hierarchy_(hierarchy), layout_(layout), stencil_(stencil), result_(layout)
  {
  }

  const Triple &extent() const override { return layout_.extent; }
  std::shared_ptr<const Stencil> stencil_of(Mat matrix) const override { return stencil_.of(matrix); }
  Real apply(const Real *r) override
  {
    const ScopedEvent event(Event::Cycle);
    return hierarchy_.cycle(dense_view(r, extent()), result_, {{}, dense_view(r, extent())}, false);
  }
  View result() const override { return result_; }

private:
  gridmg::Hierarchy &hierarchy_;
  const Layout &layout_;
  const SpareStencil &stencil_;
  Field result_;
};

} // namespace

GridMg::GridMg(PC pc, Mat matrix, const Parameters &parameters)
    : GridMg(pc, matrix, read_grid_system(pc, matrix), parameters)
{
}

GridMg::GridMg(PC pc, Mat matrix, Stencil stencil, const Parameters &parameters)
    : chosen_(parameters), grid_(stencil.empty_like()), fixed_rows_(stencil), folded_corners_(!stencil.is_star())
{
  const ScopedEvent event(Event::Coarsen);
  learn_rows(fixed_rows_.dirichlet_rows(), fixed_rows_.dominance());
  if (folded_corners_) {
    stencil.unshare();
    fixed_rows_.detach_couplings(stencil);
    fold_corners(stencil, fixed_rows_);
    stencil.share();
  } else {
    fixed_rows_.record_couplings(stencil);
  }
  hierarchy_ = gridmg::Hierarchy::build(pc, stencil, fixed_rows_, choose_settings());
  chosen_.levels = static_cast<PetscInt>(hierarchy_->level_count());
  if (!folded_corners_ && !fixed_rows_.changed_matrix()) stencil_.keep(std::move(stencil), matrix);
}

gridmg::Hierarchy::Settings GridMg::choose_settings()
{
  const Magnitudes &rows = fixed_rows_.magnitudes();
  if (rows.positive && rows.negative)
    throw Breakdown(
        PC_FACTOR_OTHER,
        "the diagonal has both signs in rows with couplings; give the rows one sign, or use -pc_type waveilu");
  const Real scale =
      std::exp2(-std::logb(rows.heaviest_couplings > 0 ? rows.heaviest_couplings : rows.largest_diagonal));
  const bool single =
      resolve_precision(grid_.grid().comm, volume(grid_.extent()), chosen_.precision) == GRIDSWEEP_PRECISION_SINGLE &&
      scale * rows.smallest_diagonal > least_for_single && scale * rows.largest_diagonal < most_for_single;
  chosen_.precision = single ? GRIDSWEEP_PRECISION_SINGLE : GRIDSWEEP_PRECISION_DOUBLE;
  return {chosen_.levels.value_or(PETSC_MAX_INT), chosen_.smooth, single, rows.negative ? -scale : scale,
          rows.heaviest_couplings / rows.lightest_couplings};
}

void GridMg::apply(const PetscScalar *x, PetscScalar *y, bool transposed) const
{
  const ScopedEvent event(Event::Cycle);
  const Triple &extent = grid_.extent();
  stencil_.release();
  if (!work_) work_ = Field(grid_.layout());
  const ConstView b = transposed ? dense_view(x, extent) : fixed_rows_.eliminate(x, grid_.halo());
  hierarchy_->cycle(b, work_, {dense_view(y, extent)}, transposed);
  fixed_rows_.solve(x, y);
  if (transposed) fixed_rows_.eliminate_transposed(y, grid_.halo());
}

Fusion *GridMg::fusion() const
{
  if (!fusion_) fusion_ = std::make_unique<CycleFusion>(*hierarchy_, grid_.layout(), stencil_);
  return fusion_.get();
}

Description GridMg::describe() const
{
  Description lines{format("%" PetscInt_FMT " levels, smoothing steps before and after: %" PetscInt_FMT,
                           *chosen_.levels, chosen_.smooth),
                    format("coefficients stored in %s precision", precision_names[chosen_.precision])};
  if (folded_corners_) lines.emplace_back("box stencil, preconditioned through its star part");
  if (!dominant())
    lines.push_back(std::string("built on the nearest M-matrix, as ") + fixed_rows_.dominance().describe());
  lines.push_back(describe_path("stencil"));
  const Description levels = hierarchy_->describe();
  lines.insert(lines.end(), levels.begin(), levels.end());
  return lines;
}

} // namespace gridsweep
