#include "pc/gridmg/finest.h"

namespace gridsweep::gridmg {
namespace {

/// To single precision, which is all that a preconditioner needs.
template <class C>
bool is_symmetric(const Star<C> &star)
{
  constexpr C tolerance = 1e-6;
  Index differences = 0;
  for (const int axis : star.axes)
    for_each_line(star.extent(), [&](const Triple &line) {
      const C *up = &star.up[axis](line), *down = &star.down(axis)(line);
      for (Index i = 0; i < star.extent()[0] && differences == 0; ++i)
        differences += std::abs(up[i] - down[i]) > tolerance * up[i];
    });
  return !any_rank(star.grid.comm, differences > 0);
}

} // namespace

template <class C>
Star<C> finest_star(const Stencil &stencil, const FixedRows &fixed_rows, Real scale)
{
  Star<C> star(stencil.grid(), stencil.symmetric());
  const Field fixed = fixed_rows.referenced() ? fixed_rows.mask(stencil) : Field();
  const std::vector<Real> zeros(star.extent()[0]);
  const StarArrays<C> arrays = star.arrays({});
  const StarKernels<C> kernels = star_kernels<C>(star.across());
  for_each_line(star.extent(), [&](const Triple &line) {
    const auto entries = [&](int slot, bool transposed) {
      return stencil.has(slot) ? stencil.coefficient(slot, transposed).at(line) : zeros.data();
    };
    StencilLine from{scale, entries(centre_slot, false), fixed ? &fixed(line) : nullptr};
    for (int a = 0; a <= star.across(); ++a) {
      const int next = slot_of(along(star.axes[a]));
      from.to_next[a] = entries(next, false);
      from.from_next[a] = entries(next, true);
      from.to_last[a] = entries(opposite(next), false);
    }
    kernels.convert(arrays, dot(line, star.layout().stride), from);
  });
  if (!star.symmetric && is_symmetric(star)) {
    star.symmetric = true;
    star.own_down = {};
  }
  star.exchange();
  return star;
}

template Star<float> finest_star(const Stencil &, const FixedRows &, Real);
#if !defined(PETSC_USE_REAL_SINGLE)
template Star<Real> finest_star(const Stencil &, const FixedRows &, Real);
#endif

} // namespace gridsweep::gridmg
