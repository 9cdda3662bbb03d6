#pragma once

#include "kernels/view.h"

namespace gridsweep {

/// A term that is added to the result of a preconditioner. It takes its input and gives its output a grid line at a
/// time, in natural order, so that a Krylov method can serve it during passes that it makes anyway. What it has to
/// remember between the passes lies in the caller's `store`.
class LineCorrection {
public:
  LineCorrection() = default;
  LineCorrection(const LineCorrection &) = delete;
  LineCorrection &operator=(const LineCorrection &) = delete;
  virtual ~LineCorrection() = default;

  virtual Index store_size() const = 0;
  /// The caller adds this line of x to the array.
  virtual Real *input_line(const Triple &line, Real *store) const = 0;
  virtual void end_input(const Real *x, Real *store) const = 0;
  /// Collective. Returns this rank's part of x . correction.
  virtual Real solve(Real *store, bool transposed) const = 0;
  virtual const Real *output_line(const Triple &line, const Real *store) const = 0;
};

} // namespace gridsweep
