#pragma once

#include "factor/pivots.h"
#include "factor/sweep_program.h"

namespace gridsweep {

/// Factors (I + L) P (I + U) with a list of entries for each row, as the factorizations with fill and those of general
/// matrices produce them. Rows with equal offsets are found when they are written, and swept together.
class RowFactors {
public:
  struct Entry {
    Real value;
    Cell cell;          // negative for a column that is too far from this rank to matter
    std::int32_t level; // of fill
  };

  struct Entries {
    const Entry *first, *last;

    const Entry *begin() const { return first; }
    const Entry *end() const { return last; }
    Index size() const { return last - first; }
  };

  RowFactors(Cells cells, std::vector<Run> runs, Index expected_entries_per_row);

  const Cells &cells() const { return cells_; }
  const std::vector<Run> &runs() const { return runs_; }
  Index terms_per_row() const { return entries_.size() / 2 / std::max<Index>(volume(cells_.layout().extent), 1) + 1; }

  void add_row(Cell cell, const std::vector<Entry> &lower, Real pivot, const std::vector<Entry> &upper);
  Entries part(Cell cell, bool upper) const
  {
    const Row &row = rows_[cell];
    const Entry *middle = entries_.data() + row.start + row.lower;
    return upper ? Entries{middle, middle + row.upper} : Entries{middle - row.lower, middle};
  }
  Real inverse_pivot(Cell cell) const { return rows_[cell].inverse_pivot; }

  /// Whether a cell belongs to another rank.
  bool is_remote(Cell cell) const { return remote_ && remote_[cell]; }

  void set_pivots(PivotReport report) { report_ = std::move(report); }
  const PivotReport &pivots() const { return report_; }

  /// Collective.
  template <class Coefficient>
  void write(SweepProgram<Coefficient> &program) const;

private:
  struct Row {
    Index start;
    std::int32_t lower, upper;
    Real inverse_pivot;
  };

  template <class Coefficient>
  void write_alike(const Run &run, const std::vector<Cell> &deltas, SweepProgram<Coefficient> &program,
                   Pipeline &pipeline) const;

  Cells cells_;
  std::vector<Run> runs_;
  Buffer<Row> rows_;
  Buffer<bool> remote_; // empty on one rank
  GrowingBuffer<Entry> entries_;
  PivotReport report_{};
};

} // namespace gridsweep
