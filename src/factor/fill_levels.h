#pragma once

#include "factor/row_pattern.h"
#include "factor/row_source.h"

namespace gridsweep {

/// Collective on the grid of the source. The pattern of ILU(levels) in natural order, for the rows of the runs and
/// the upper parts of the other ranks' rows that they refer to.
RowPattern find_fill(const RowSource &source, const std::vector<Run> &runs, Index levels);

} // namespace gridsweep
