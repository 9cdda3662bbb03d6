#include "kernels/coarsen.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coarsen.cpp"
#include <hwy/foreach_target.h>

#include "kernels/access-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {
namespace {

/// Each run is done in whole vectors, and the next overwrites what it spills.
template <class T>
HWY_INLINE void split_spilling(Span<const KeptRun> runs, const T *fine, T *kept, T *after)
{
  const WideOf<T> tag;
  for (const KeptRun &run : runs)
    for (Index c = 0; c < run.count; c += static_cast<Index>(hn::MaxLanes(tag))) {
      hn::Vec<WideOf<T>> even = hn::Zero(tag), odd = even;
      if (run.paired) hn::LoadInterleaved2(tag, fine + run.fine + 2 * c, even, odd);
      else even = hn::LoadU(tag, fine + run.fine + c), odd = hn::LoadU(tag, fine + run.fine + c + 1);
      hn::StoreU(even, tag, kept + run.coarse + c);
      hn::StoreU(odd, tag, after + run.coarse + c);
    }
}

template <class C>
void split(Span<const KeptRun> runs, const C *fine, C *kept, C *after)
{
  split_spilling(runs, fine, kept, after);
  const KeptRun &last = runs.last[-1];
  kept[last.coarse + last.count] = fine[last.fine + (last.paired ? 2 : 1) * last.count];
  kept[-1] = after[-1] = fine[-1];
}

/// Weights that are to sum to 1 do so exactly, which keeps singular parts singular on all levels.
template <class In, class C>
HWY_INLINE void store_weights(In in, const CoarseningLine<C> &line, typename In::Value a, typename In::Value b,
                              decltype(a == b) whole)
{
  const auto one = in.constant(1);
  const auto larger = hn::Min(hn::Max(hn::Max(a, b), in.constant(0.5)), one);
  in.store(hn::IfThenElse(whole, hn::IfThenElse(a < b, one - larger, larger), a), line.a);
  in.store(hn::IfThenElse(whole, hn::IfThenElse(a < b, larger, one - larger), b), line.b);
}

// A row sum that the parents share comes from a boundary or a mass term along the line, which smooth errors do not
// notice. Only the excess pulls the point towards zero.
template <class C>
void weigh(const CoarseningLine<C> &line)
{
  for_each_access<WideOf<C>>(line.count, [&](auto in) HWY_ATTR {
    const auto zero = in.constant(0), dropped = in(line.dropped), sum = in(line.sum.after);
    auto lo = dropped * in(line.down.kept), up = dropped * in(line.up.after);
    const auto shared = hn::Min(hn::IfThenElse(lo > zero, in(line.sum.kept), sum), hn::IfThenElse(up > zero, in(line.next_sum), sum));
    const auto excess = hn::Max(sum - shared, zero), c = lo + up + excess;
    if (line.closes_ring) lo = lo + up, up = zero;
    const auto inverse = ratio(in.constant(1), c);
    store_weights(in, line, lo * inverse, up * inverse, hn::And(excess == zero, c > zero));
  });
}

template <class C>
void plane_system(const CoarseningLine<C> &line, Real *residual)
{
  for_each_access(line.count, [&](auto in) HWY_ATTR {
    const auto dropped = in(line.dropped), a = in(line.a), b = in(line.b);
    auto sum = in.constant(0);
    for (int t = 0; t < line.in_plane_count; ++t) {
      const InPlane<C> &axis = line.in_plane[t];
      const auto upper = dropped * in(axis.up.after);
      in.store(upper, axis.coarse_up);
      if (axis.coarse_down) in.store(dropped * in(axis.down.after), axis.coarse_down);
      sum = hn::MulAdd(upper, in(line.a + axis.step) * b - a * in(line.b + axis.step), sum);
      sum = hn::MulAdd(in(axis.last_down.after), in(line.a - axis.step) * b - a * in(line.b - axis.step), sum);
    }
    in.store(dropped * (in(line.down.kept) + in(line.up.after)), line.coarse_sum);
    in.store(sum, residual);
  });
}

template <class C>
void shift_weights(const CoarseningLine<C> &line, const Real *change)
{
  for (Index i = 0; i < line.count; ++i) line.coarse_sum[i] = static_cast<C>(change[i]); // free until collapse()
  for_each_access<WideOf<C>>(line.count, [&](auto in) HWY_ATTR {
    const auto zero = in.constant(0), a = in(line.a), b = in(line.b);
    // A point takes nothing from a parent that it is not coupled to, which may be a solid cell.
    const auto between = hn::Min(in(line.down.kept), in(line.up.after)) > zero;
    const auto shift = hn::IfThenElseZero(between, hn::Min(hn::Max(in(line.coarse_sum), hn::Neg(a)), b));
    store_weights(in, line, a + shift, b - shift, in.constant(1) - a == b);
  });
}

// For each neighbour in its plane, with coupling w and weights a', b', a dropped point gives
//   the lower parent's coupling in that direction   w (a + a') / 2, and the upper parent's w (b + b') / 2,
//   the parents' mutual coupling                    w (a - a') (b' - b) / 2, on top of lo b + up a - c a b,
//   the lower parent's row sum                      w (a - a') (a + b - a' - b') / 2, on top of a s; the upper likewise.
template <class C>
void collapse(const CoarseningLine<C> &line)
{
  constexpr C largest_sum = std::numeric_limits<C>::max() / 1000; // penalties add up from level to level
  const C *last_a = line.a - line.step, *last_b = line.b - line.step; // of the point before the kept one
  for_each_access<WideOf<C>>(line.count, [&](auto in) HWY_ATTR {
    const auto zero = in.constant(0), half = in.constant(0.5), one = in.constant(1);
    const auto a = in(line.a), b = in(line.b), b_before = in(last_b);
    const auto lost = one - a - b, lost_before = one - in(last_a) - b_before;
    auto mutual = zero, sink = zero;
    for (int t = 0; t < line.in_plane_count; ++t) {
      const InPlane<C> &axis = line.in_plane[t];
      const auto gain_after = half * (a + in(line.a + axis.step)), gain_before = half * (b_before + in(last_b + axis.step));
      const auto gathered = [&](const Around<C> &w) HWY_ATTR {
        return hn::MulAdd(gain_after, in(w.after), hn::MulAdd(gain_before, in(w.before), in(w.kept)));
      };
      in.store(gathered(axis.up), axis.coarse_up);
      if (axis.coarse_down) in.store(gathered(axis.down), axis.coarse_down);
      const auto neighbour = [&](const Around<C> &w, Index step) HWY_ATTR {
        const auto other_a = in(line.a + step), other_b = in(line.b + step), other_before = in(last_b + step);
        const auto difference = in(w.after) * (a - other_a);
        mutual = hn::MulAdd(difference, other_b - b, mutual);
        sink = hn::MulAdd(difference, one - other_a - other_b - lost, sink);
        sink = hn::MulAdd(in(w.before) * (b_before - other_before), one - in(last_a + step) - other_before - lost_before, sink);
      };
      neighbour(axis.up, axis.step);
      neighbour(axis.last_down, -axis.step);
    }
    const auto own = hn::MulAdd(a, in(line.sum.after), hn::MulAdd(b_before, in(line.sum.before), in(line.sum.kept)));
    in.store(hn::Min(own + hn::Max(half * sink, zero), in.constant(largest_sum)), line.coarse_sum);
    if (!line.coarse_up) return;

    const auto lo = in(line.down.kept), up = in(line.up.after), from_lower = in(line.up.kept);
    const auto common = hn::Max(half * mutual, zero) - ratio(lo + up, a + b) * a * b;
    const auto forth = from_lower * b + up * a + common, back = in(line.down.after) * a + lo * b + common;
    const auto lift = hn::Max(hn::Neg(hn::Min(forth, back)), zero);
    const auto dropped = in(line.dropped) > zero;
    in.store(hn::IfThenElse(dropped, forth + lift, from_lower), line.coarse_up);
    if (line.coarse_down) in.store(hn::IfThenElse(dropped, back + lift, lo), line.coarse_down);
  });
}

template <class In, class C>
HWY_INLINE Vector weighted(In in, const Parent<C> &parent, Vector value)
{
  if (parent.y_weight) value = value * in(parent.y_weight);
  return parent.z_weight ? value * in(parent.z_weight) : value;
}

// Per fine unknown: reads the weights along x, and a fraction of the others and of the coarse vector.
template <class C>
void interpolate(const TransferLine<C> &line, Real *x, Real *scratch)
{
  const auto mixed = [&line](auto in) HWY_ATTR {
    auto sum = in.constant(0);
    for (int p = 0; p < line.parent_count; ++p) sum = sum + weighted(in, line.parents[p], in(line.parents[p].values));
    return sum;
  };
  if (line.runs.size() == 0) {
    for_each_access(line.count, [&](auto in) HWY_ATTR { in.add(mixed(in), x); });
    return;
  }
  Real *kept = scratch, *fine = scratch + line.fine_count + line_slack;
  for_each_access(line.count + 1, [&](auto in) HWY_ATTR { in.store(mixed(in), kept); });
  for (const KeptRun &run : line.runs)
    for (Index c = 0; c < run.count; c += lanes) {
      const Access<Wide, true> in{run.coarse + c, lanes};
      __builtin_prefetch(line.a + in.first + prefetch_distance);
      __builtin_prefetch(line.b + in.first + prefetch_distance);
      if (!run.paired) hn::StoreU(in(kept), Wide(), fine + run.fine + c);
      else hn::StoreInterleaved2(in(kept), in(line.a) * in(kept) + in(line.b) * in(kept + 1), Wide(), fine + run.fine + 2 * c);
    }
  for_each_access(line.fine_count, [&](auto in) HWY_ATTR {
    __builtin_prefetch(x + in.first + prefetch_distance);
    in.add(in(fine), x);
  });
}

template <class C>
void restrict_line(const TransferLine<C> &line, const Real *r, Real *scratch)
{
  const auto spread = [&line](auto in, Vector value) HWY_ATTR {
    for (int p = 0; p < line.parent_count; ++p) in.add(weighted(in, line.parents[p], value), line.parents[p].values);
  };
  if (line.runs.size() == 0) {
    for_each_access(line.count, [&](auto in) HWY_ATTR { spread(in, in(r)); });
    return;
  }
  Real *kept = scratch, *after = scratch + line.fine_count + line_slack + 1;
  split_spilling(line.runs, r, kept, after);
  kept[line.count] = after[line.count] = after[-1] = 0;
  for_each_access(line.count + 1, [&](auto in) HWY_ATTR {
    __builtin_prefetch(line.a + in.first - prefetch_distance);
    __builtin_prefetch(line.b + in.first - prefetch_distance);
    spread(in, hn::MulAdd(in(line.a), in(after), hn::MulAdd(in(line.b - 1), in(after - 1), in(kept))));
  });
}

template <class C>
CoarseningKernels<C> table()
{
  return {split<C>, weigh<C>, plane_system<C>, shift_weights<C>, collapse<C>, interpolate<C>, restrict_line<C>};
}

CoarseningKernels<float> single_coarsening() { return table<float>(); }
CoarseningKernels<Real> full_coarsening() { return table<Real>(); }

} // namespace
} // namespace gridsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gridsweep {

HWY_EXPORT(single_coarsening);
HWY_EXPORT(full_coarsening);

template <class C>
CoarseningKernels<C> coarsening_kernels()
{
  if constexpr (std::is_same_v<C, Real>) return HWY_DYNAMIC_DISPATCH(full_coarsening)();
  else return HWY_DYNAMIC_DISPATCH(single_coarsening)();
}

template CoarseningKernels<float> coarsening_kernels();
  #if !defined(PETSC_USE_REAL_SINGLE)
template CoarseningKernels<Real> coarsening_kernels();
  #endif

} // namespace gridsweep
#endif
