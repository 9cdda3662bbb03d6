#pragma once

#include "kernels/view.h"
#include "petsc/local_rows.h"

#include <optional>

namespace gridsweep {

/// The grid on which a sequential matrix in natural order is the simplest stencil of width 1, if there is one.
std::optional<Triple> guess_shape(const LocalRows &rows);

} // namespace gridsweep
