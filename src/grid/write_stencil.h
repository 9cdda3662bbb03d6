#pragma once

#include "grid/stencil.h"

namespace gridsweep {

/// Collective. An AIJ matrix on a DMDA of its own, from a shared stencil.
OwnedMat write_stencil(const Stencil &stencil);

} // namespace gridsweep
