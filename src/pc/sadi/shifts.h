// The optimal parameters of ADI for commuting parts.
#pragma once

#include "kernels/view.h"

#include <vector>

namespace gridsweep::sadi {

struct Interval {
  Real low;
  Real high;
};

/// The parameters of one ADI step: omega for the first axis and omega' for the others.
struct Shifts {
  Real omega;
  Real omega_prime;

  Real of_part(std::size_t part) const { return part == 0 ? omega : omega_prime; }
  /// The step's matrix is the product of the shifted parts, divided by this.
  Real weight(std::size_t parts) const;
};

using Cycle = std::vector<Shifts>;

/// The smallest interval that holds all of them.
Interval hull(const std::vector<Interval> &intervals);

/// The best `length` steps for parts with the given spectra, of which one at least must be positive.
/// In 2D these are Wachspress's parameters, and for one step equations 6 and 7 of Holter, Navon and Oppe.
Cycle optimal_cycle(const std::vector<Interval> &spectra, Index length);

/// The length of cycle that needs the fewest sweeps in all.
Index economic_length(const std::vector<Interval> &spectra);

} // namespace gridsweep::sadi
