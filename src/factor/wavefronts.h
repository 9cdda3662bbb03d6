#pragma once

#include "factor/schedule.h"

namespace gridsweep {

/// The natural order, visited so that each rank can start soon after the one before it.
/// `lean` is how far ahead, along one axis, a point can need another in the line or plane before its own.
Ordering wavefront_ordering(const Grid &grid, Index lean);

} // namespace gridsweep
