#pragma once

#include "factor/schedule.h"

namespace gridsweep {

/// Notay's ordering. Along each axis the slabs are swept up and down in turn. The last point of a slab is an
/// interface, which comes first if the sweeps start there, and last if they meet there.
Ordering subdomain_ordering(const Grid &grid, const Grid::Cuts &cuts);

} // namespace gridsweep
