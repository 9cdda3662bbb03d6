#pragma once

#include "pc/sadi/splitting.h"

#include <optional>

namespace gridsweep::sadi {

struct Tuning {
  Cycle cycle;
  std::string origin; // of the parameters, for -ksp_view
  std::vector<Interval> spectra{};
};

/// Collective. The fastest positive definite cycle that a few probes find. SLEPc supplies the spectra if they are
/// empty. With no length given, this may call balance_sides() on the splitting.
Tuning tune(PC pc, Splitting &splitting, std::vector<Interval> spectra, std::optional<Index> length);

} // namespace gridsweep::sadi
