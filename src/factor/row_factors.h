#pragma once

#include "factor/pivots.h"
#include "factor/remote_cells.h"
#include "factor/sweep_program.h"

namespace gridsweep {

/// Factors (I + L) P (I + U) on any pattern, as the factorizations with fill and those of general matrices produce
/// them. Rows with equal offsets are found when they are written, and swept together.
class RowFactors {
public:
  /// The pattern may still grow; `capacity` is the number of entries to expect.
  RowFactors(Cells cells, std::vector<Run> runs, std::shared_ptr<const RowPattern> pattern, Index capacity);

  const Cells &cells() const { return cells_; }
  const std::vector<Run> &runs() const { return runs_; }
  const RowPattern &pattern() const { return *pattern_; }
  const RemoteCells &remote() const { return remote_; }
  Index terms_per_row() const
  {
    return pattern_->entry_count() / 2 / std::max<Index>(volume(cells_.layout().extent), 1) + 1;
  }

  /// Returns the place for the values of a row of the pattern: the lower part, then the upper.
  Real *add_row(Cell row, Real inverse_pivot)
  {
    const Index lower = pattern_->part(row, false).size();
    Real *values = values_.extend(lower + 1 + pattern_->part(row, true).size());
    *values++ = inverse_pivot;
    starts_[row] = values - values_.data();
    return values;
  }
  const Real *values(Cell row, bool upper) const
  {
    return values_.data() + starts_[row] + (upper ? pattern_->part(row, false).size() : 0);
  }
  Real inverse_pivot(Cell row) const { return values_[starts_[row] - 1]; }

  void set_pivots(PivotReport report) { report_ = std::move(report); }
  const PivotReport &pivots() const { return report_; }

  /// Collective.
  template <class Coefficient>
  void write(SweepProgram<Coefficient> &program) const;

private:
  template <class Coefficient>
  void write_alike(const Run &run, const std::vector<Cell> &deltas, SweepProgram<Coefficient> &program,
                   Pipeline &pipeline) const;

  Cells cells_;
  std::vector<Run> runs_;
  std::shared_ptr<const RowPattern> pattern_;
  RemoteCells remote_;
  Buffer<Index> starts_;
  GrowingBuffer<Real> values_;
  PivotReport report_{};
};

} // namespace gridsweep
