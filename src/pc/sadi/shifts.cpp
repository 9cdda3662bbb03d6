#include "pc/sadi/shifts.h"

#include <boost/math/special_functions/ellint_rf.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace gridsweep::sadi {
namespace {

/// The Moebius maps that take [ratio, 1] to the spectra of V and of H, in the notation of equation 7.
struct CommonRange {
  CommonRange(Interval h, Interval v)
  {
    // The maps degenerate for a spectrum that is a single point.
    const auto widened = [&](Interval range) {
      return std::max<double>(range.high, range.low + 1e-3 * (h.low + v.low));
    };
    const double a = h.low, b = widened(h), alpha = v.low, beta = widened(v);
    const double theta = 2 * (beta - alpha) * (b - a) / ((a + alpha) * (b + beta));
    ratio = 1 / (1 + theta + std::sqrt(theta * (2 + theta)));
    rs = ((beta - alpha) - (b - a)) / ((b + beta) - (a + alpha) * ratio);
    rq = ((b + beta) + (b - beta) * rs) / 2;
    p = ((b - beta) + (b + beta) * rs) / 2;
  }

  Shifts shifts(double w) const
  {
    return {static_cast<Real>((rq * w - p) / (1 - rs * w)), static_cast<Real>((rq * w + p) / (1 + rs * w))};
  }

  double ratio, rs, rq, p;
};

/// Only two parts can have parameters of their own.
CommonRange common_range(const std::vector<Interval> &spectra)
{
  return spectra.size() == 2 ? CommonRange(spectra[0], spectra[1]) : CommonRange(hull(spectra), hull(spectra));
}

/// Parameter j of m on [ratio, 1], in descending order: dn((2j + 1) K / 2m) with complementary modulus `ratio`.
double wachspress(double ratio, Index j, Index m)
{
  // dn(u) dn(K - u) = ratio, and the second half would lose its digits when the modulus is near 1.
  if (2 * j + 1 == m) return std::sqrt(ratio);
  if (2 * j + 1 > m) return ratio / wachspress(ratio, m - 1 - j, m);
  const double quarter_period = boost::math::ellint_rf(0.0, ratio * ratio, 1.0);
  const double fraction = static_cast<double>(2 * j + 1) / static_cast<double>(2 * m);
  return boost::math::jacobi_dn(std::sqrt(1 - ratio * ratio), fraction * quarter_period);
}

} // namespace

Real Shifts::weight(std::size_t parts) const
{
  return (omega + omega_prime) * std::pow(omega_prime, static_cast<Real>(parts) - 2);
}

Interval hull(const std::vector<Interval> &intervals)
{
  Interval result = intervals.front();
  for (const Interval &next : intervals) result = {std::min(result.low, next.low), std::max(result.high, next.high)};
  return result;
}

Cycle optimal_cycle(const std::vector<Interval> &spectra, Index length)
{
  if (spectra.size() == 3 && length == 1) {
    const auto [low, high] = hull(spectra);
    const Real omega = std::cbrt(low * high * high);
    return {{omega, omega}};
  }
  const CommonRange range = common_range(spectra);
  Cycle cycle;
  for (Index j = 0; j < length; ++j) cycle.push_back(range.shifts(wachspress(range.ratio, j, length)));
  return cycle;
}

Index economic_length(const std::vector<Interval> &spectra)
{
  const double decades = -std::log10(common_range(spectra).ratio);
  return std::max<Index>(1, std::lround(std::ceil(decades)));
}

} // namespace gridsweep::sadi
