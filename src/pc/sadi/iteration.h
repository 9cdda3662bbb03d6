#pragma once

#include "pc/sadi/splitting.h"

namespace gridsweep::sadi {

/// Runs the steps of a cycle from a zero guess, then their adjoints in reverse order.
/// One step is u += weight * (V + omega')^-1 (H + omega)^-1 (b - A u).
class Iteration {
public:
  explicit Iteration(const Splitting &splitting);

  /// Collective. Writes scale * u, where the scale is optional.
  void run(const Cycle &cycle, const Scaled &rhs, View result, ConstView scale = {}, bool transposed = false) const;

  /// Others may use this between runs, and as the result of one.
  const Field &scratch() const { return solution_; }

private:
  const Splitting &splitting_;
  std::array<StencilOperator, 2> negated_matrix_; // and its transpose
  Field solution_, correction_;
};

} // namespace gridsweep::sadi
