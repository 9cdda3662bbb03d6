#include "grid/singular_parts.h"

#include "petsc/collective.h"

#include <boost/pending/disjoint_sets.hpp>

#include <cmath>

namespace gridsweep {
namespace {

/// The label of a part is the least number among its points, or this if any row sum is not zero.
constexpr Real anchored = -1;

/// The connected parts of a rank's box, and the couplings that lead out of it.
class Parts {
public:
  explicit Parts(const Stencil &stencil) : extent_(stencil.extent()), sets_(volume(extent_))
  {
    const Box owned{{}, extent_};
    for (const int slot : stencil.neighbour_slots()) {
      const ConstView entry = stencil.coefficient(slot), mirror = stencil.coefficient(slot, true);
      const Triple offset = offset_of(slot);
      for_each_point(extent_, [&](const Triple &p) {
        if (*entry.at(p) == 0 && *mirror.at(p) == 0) return;
        if (!owned.contains(p + offset)) exits_.emplace_back(p, p + offset);
        else if (slot < centre_slot) sets_.union_set(number_of(p, extent_), number_of(p + offset, extent_));
      });
    }
  }

  std::size_t of(const Triple &point) { return sets_.find_set(number_of(point, extent_)); }

  /// Collective. Gives parts that touch across ranks or periodic sides the least of their labels, in as many rounds as
  /// a part crosses ranks.
  void spread(std::vector<Real> &labels, const Stencil &stencil)
  {
    const Field shown(stencil.layout());
    for (bool changed = !exits_.empty(); any_rank(stencil.grid().comm, std::exchange(changed, false));) {
      for (const auto &exit : exits_) shown(exit.first) = labels[of(exit.first)];
      stencil.halo().exchange(shown);
      for (const auto &[point, ghost] : exits_) {
        Real &label = labels[of(point)];
        changed |= shown(ghost) < label;
        label = std::min(label, shown(ghost));
      }
    }
  }

private:
  Triple extent_;
  boost::disjoint_sets_with_storage<> sets_;
  std::vector<std::pair<Triple, Triple>> exits_;
};

} // namespace

Index ground_singular_parts(Stencil &stencil, const Field &scale, Real tolerance)
{
  const Grid &grid = stencil.grid();
  const std::vector<Term> terms = stencil.all_terms();
  const auto number = [&](const Triple &p) { return static_cast<Real>(grid.number(p)); };
  Parts parts(stencil);
  std::vector<Real> labels(volume(stencil.extent()), PETSC_MAX_REAL);
  for_each_point(stencil.extent(), [&](const Triple &p) {
    Real sum = 0;
    for (const Term &term : terms) sum += *term.coefficient.at(p);
    Real &label = labels[parts.of(p)];
    label = std::min(label, std::abs(sum) > tolerance * std::abs(scale(p)) ? anchored : number(p));
  });
  parts.spread(labels, stencil);

  const Field &diagonal = stencil.field(centre_slot);
  Real count = 0;
  for_each_point(stencil.extent(), [&](const Triple &p) {
    if (labels[parts.of(p)] != number(p)) return;
    diagonal(p) += scale(p);
    ++count;
  });
  stencil.halo().exchange(diagonal);
  return std::lround(global_sum(grid.comm, count));
}

} // namespace gridsweep
