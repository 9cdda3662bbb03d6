#pragma once

#include "factor/row_pattern.h"

namespace gridsweep {

/// Tells the cells of other ranks from a rank's own.
class RemoteCells {
public:
  explicit RemoteCells(const Cells &cells) : cells_(cells)
  {
    if (volume(cells.grid().processes) == 1) return;
    remote_ = Buffer<bool>(cells.layout().size, false);
    cells.layout().for_each_ghost([&](const Triple &point) { remote_[cells.of_local(point)] = true; });
  }

  bool any() const { return static_cast<bool>(remote_); }
  bool operator[](Cell cell) const { return any() && remote_[cell]; }

  /// Calls visit(global point) for the links of a row that lead to other ranks.
  template <class Visit>
  void for_each_among(Cell row, RowPattern::Links links, Visit visit) const
  {
    if (!any()) return;
    for (const RowPattern::Link &link : links)
      if (remote_[row + link.delta]) visit(cells_.global_of(row + link.delta));
  }

private:
  Cells cells_;
  Buffer<bool> remote_; // empty on one rank
};

} // namespace gridsweep
