#pragma once

#include "grid/fixed_rows.h"

namespace gridsweep {

/// Collective. Turns a box stencil into a star with the same row sums, by adding each corner to the axes that lead to
/// it. Merely dropping the corners would leave a matrix that ignores smooth errors. Symmetry is kept.
void fold_corners(Stencil &stencil, const FixedRows &fixed_rows);

} // namespace gridsweep
