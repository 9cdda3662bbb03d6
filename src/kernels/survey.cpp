#include "kernels/survey.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/survey.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {
namespace {

// Per unknown: reads each distinct coefficient array.
LineSurvey survey(Index count, const Real *diagonal, const LineTerms &couplings, Real negligible)
{
  bool special = false, wrong_signs = false, deficit = false;
  for_each_vector(count, [&](auto tag, Index i) HWY_ATTR {
    const auto zero = hn::Zero(tag), centre = hn::LoadU(tag, diagonal + i), size = hn::Abs(centre);
    auto sum = zero, weight = zero;
    for (Index t = 0; t < couplings.count; ++t) {
      const auto entry = hn::LoadU(tag, couplings.coefficients[t] + i);
      sum = sum + entry;
      weight = weight + hn::Abs(entry);
    }
    const auto margin = hn::Set(tag, negligible) * size;
    const auto twice_wrong = weight + hn::Xor(sum, hn::Xor(centre, size));
    special |= !hn::AllFalse(tag, hn::Min(weight, size) == zero);
    wrong_signs |= !hn::AllFalse(tag, twice_wrong > margin + margin);
    deficit |= !hn::AllFalse(tag, weight > size + margin);
  });
  return {special, wrong_signs, deficit};
}

} // namespace
} // namespace gridsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gridsweep {

HWY_EXPORT(survey);

LineSurvey survey_line(Index count, const Real *diagonal, const LineTerms &couplings, Real negligible)
{
  return HWY_DYNAMIC_DISPATCH(survey)(count, diagonal, couplings, negligible);
}

} // namespace gridsweep
#endif
