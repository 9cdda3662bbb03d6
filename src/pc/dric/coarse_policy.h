// When the coarse level pays, and with which parameters.
#pragma once

#include "grid/stencil.h"

namespace gridsweep {

/// Collective. The width of the aggregates, or 0 if the factorization alone is faster.
Index default_aggregate(const Stencil &stencil, Index subdomains);

/// With the smooth errors taken care of, less modification is better.
Real alpha_with_coarse_level(const Grid &grid, Index aggregate);

/// Piecewise constants have too much energy, so that the plain correction falls short.
Real coarse_weight(Index aggregate);

} // namespace gridsweep
