#pragma once

#include "kernels/algebra.h"

namespace gridsweep {

/// Whether a line of a stencil has rows of these kinds.
struct LineSurvey {
  bool special;     // with no couplings, or with a zero on the diagonal
  bool wrong_signs; // whose couplings with the sign of the diagonal exceed the negligible part of it
  bool deficit;     // whose couplings outweigh the diagonal by more than that part
};

LineSurvey survey_line(Index count, const Real *diagonal, const LineTerms &couplings, Real negligible);

} // namespace gridsweep
