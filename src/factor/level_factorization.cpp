#include "factor/level_factorization.h"

#include "factor/fill_levels.h"

namespace gridsweep {
namespace {

using Link = RowPattern::Link;

class StencilRows final : public RowSource {
public:
  StencilRows(const Stencil &stencil, Index depth)
      : stencil_(stencil), cells_(stencil.grid(), depth),
        terms_(stencil.neighbour_terms()), interior_{stencil.layout().depth,
                                                     stencil.extent() - stencil.layout().depth - stencil.layout().depth}
  {
  }

  const Cells &cells() const override { return cells_; }
  std::string pattern_key() const override { return stencil_.signature() + cells_.grid().signature(); }

  Real read(const Triple &point, std::vector<Coupling> &couplings) const override
  {
    const Grid &grid = cells_.grid();
    const bool inside = interior_.contains(point);
    couplings.resize(terms_.size());
    auto next = couplings.begin();
    for (const Term &term : terms_) {
      if (inside) *next++ = {cells_.of_local(point + term.offset), *term.coefficient.at(point)};
      else if (const auto other = grid.wrap(grid.box.start + point + term.offset))
        *next++ = {cells_.of_global(*other), *term.coefficient.at(point)};
    }
    couplings.erase(next, couplings.end());
    return stencil_.field(centre_slot)(point);
  }

private:
  const Stencil &stencil_;
  Cells cells_;
  std::vector<Term> terms_;
  Box interior_;
};

/// Computes one row at a time, from the finished rows that it refers to. Those of other ranks arrive through a
/// pipeline.
class RowEliminator {
public:
  RowEliminator(RowFactors &factors, const Relaxation &relaxation)
      : factors_(factors), cells_(factors.cells()), relax_(relaxation.natural), shift_(relaxation.pivots.shift),
        places_(cells_.layout().size, dropped),
        pipeline_(cells_,
                  [this](const Triple &global, const double *begin, const double *end) {
                    std::copy(begin + 1, end, factors_.add_row(cells_.of_global(global), static_cast<Real>(*begin)));
                  }),
        guard_(relaxation.pivots)
  {
  }

  PivotGuard factorize(const RowSource &source)
  {
    replaces_zeros_ = source.replaces_unfilled_zeros();
    for (const Run &run : factors_.runs()) {
      pipeline_.begin_run(run.stage, 0);
      for (Index e = 0; e < run.count; ++e) {
        eliminate(run.point(e), source.read(run.point(e), couplings_));
        publish(run.point(e));
      }
    }
    pipeline_.finish(0);
    return guard_;
  }

private:
  // Places in sums_.
  static constexpr std::int32_t dropped = 0, on_diagonal = 1, first_link = 2;

  void eliminate(const Triple &point, Real diagonal)
  {
    const Cell row = cells_.of_local(point);
    const RowPattern &pattern = factors_.pattern();
    const RowPattern::Links lower = pattern.part(row, false), all{lower.begin(), pattern.part(row, true).end()};
    factors_.remote().for_each_among(row, lower, [&](const Triple &global) { pipeline_.require(global); });

    sums_.resize(first_link + all.size());
    Real *sums = sums_.data(), *kept = sums + first_link;
    std::int32_t *places = places_.data(), next_place = first_link;
    sums[dropped] = sums[on_diagonal] = 0;
    places[row] = on_diagonal;
    for (const Link &link : all) sums[places[row + link.delta] = next_place++] = 0;
    for (const RowSource::Coupling &coupling : couplings_) sums[places[coupling.cell]] += coupling.value;
    for (Index t = 0; t < lower.size(); ++t) {
      const Cell pivot = row + lower.first[t].delta;
      const Real multiplier = kept[t], *source = factors_.values(pivot, true);
      for (const Link &link : pattern.part(pivot, true)) sums[places[pivot + link.delta]] -= multiplier * *source++;
      kept[t] = multiplier * factors_.inverse_pivot(pivot);
    }
    places[row] = dropped;
    for (const Link &link : all) places[row + link.delta] = dropped;

    const Real pivot = (1 + shift_) * diagonal + sums[on_diagonal] + relax_ * sums[dropped];
    if (pivot == 0 && diagonal == 0 && replaces_zeros_)
      for (const RowSource::Coupling &coupling : couplings_) diagonal = std::max(diagonal, std::abs(coupling.value));
    const Real inverse = 1 / guard_.accept(pivot, diagonal, [&] { return point; });
    Real *values = factors_.add_row(row, inverse);
    for (Index t = 0; t < all.size(); ++t) values[t] = t < lower.size() ? kept[t] : kept[t] * inverse;
  }

  void publish(const Triple &point)
  {
    const Cell row = cells_.of_local(point);
    const RowPattern::Links upper = factors_.pattern().part(row, true);
    payload_.clear();
    factors_.remote().for_each_among(row, upper, [&](const Triple &dependent) {
      if (payload_.empty()) {
        payload_.push_back(factors_.inverse_pivot(row));
        payload_.insert(payload_.end(), factors_.values(row, true), factors_.values(row, true) + upper.size());
      }
      pipeline_.publish(cells_.grid().box.start + point, dependent, payload_);
    });
  }

  RowFactors &factors_;
  const Cells &cells_;
  Real relax_, shift_;
  Buffer<std::int32_t> places_; // of the cells in sums_
  Pipeline pipeline_;
  PivotGuard guard_;
  bool replaces_zeros_ = false;

  std::vector<RowSource::Coupling> couplings_;
  std::vector<Real> sums_;
  Pipeline::Payload payload_;
};

RowFactors on_kept_pattern(const RowSource &source, std::vector<Run> runs, Structure &structure, Index levels)
{
  const auto pattern = structure.get<RowPattern>(
      "fill" + source.pattern_key(), [&] { return std::make_shared<RowPattern>(find_fill(source, runs, levels)); });
  return {source.cells(), std::move(runs), pattern, pattern->entry_count()};
}

} // namespace

RowFactors factorize_levels(const Stencil &stencil, std::vector<Run> runs, Index levels, const Relaxation &relaxation)
{
  const Grid &grid = stencil.grid();
  // Fill of level k joins points that are at most k + 1 steps apart. One rank alone refers to no ghosts.
  const StencilRows source(stencil, volume(grid.processes) > 1 ? levels + 1 : 0);
  RowFactors factors = on_kept_pattern(source, std::move(runs), *grid.structure, levels);
  factors.set_pivots(RowEliminator(factors, relaxation).factorize(source).report(grid));
  return factors;
}

RowFactors factorize_levels(const LocalBlock &block, Structure &structure, Index levels, const Relaxation &relaxation)
{
  RowFactors factors = on_kept_pattern(block, {{{}, block.size(), 1}}, structure, levels);
  factors.set_pivots(RowEliminator(factors, relaxation).factorize(block).report(block));
  return factors;
}

} // namespace gridsweep
