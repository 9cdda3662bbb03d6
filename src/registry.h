#pragma once

namespace gridsweep {

/// Registers the types that work with real scalars only. With complex ones, each refuses when it is selected.
void register_real_types();

} // namespace gridsweep
