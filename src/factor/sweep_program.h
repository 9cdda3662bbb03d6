#pragma once

#include "factor/sweep_messages.h"
#include "kernels/sweep.h"

#include <cmath>

namespace gridsweep {

/// One triangular factor, stored in the order of its use.
template <class Coefficient>
class SweepProgram {
public:
  /// The pivots are stored divided by `pivot_scale`. `terms` is the expected number per unknown.
  SweepProgram(const Cells &cells, bool backward, Real pivot_scale, Index terms)
      : cells_(cells), backward_(backward), pivot_scale_(pivot_scale),
        coefficients_(2 * (terms + 1) * volume(cells.layout().extent))
  {
  }

  bool backward() const { return backward_; }
  Index run_count() const { return runs_.size(); }
  Index coefficient_count() const { return coefficients_.size(); }
  /// Whether Coefficient had the range for all values.
  bool representable() const { return std::isfinite(static_cast<Coefficient>(1e6 * largest_)); }

  /// Appends a run. term(t) returns a function of e: the coefficient of unknown e for deltas[t]. For a backward sweep
  /// there is one more term, the inverse pivot.
  template <class Term>
  void add(const Run &run, const std::vector<Cell> &deltas, Term term)
  {
    const SweepRun &stored = append(run, deltas);
    const auto terms = static_cast<Index>(deltas.size()), width = terms + (backward_ ? 1 : 0);
    const Index block = stored.blocked() ? SweepRun::block : 1, whole = run.count / block * block;
    coefficients_.extend((run.count + block - 1) / block * block * width);
    for (Index t = 0; t < width; ++t) {
      const auto value = term(t < terms ? order_[t] : t);
      const Real factor = t < terms ? 1 : 1 / pivot_scale_;
      Real largest = largest_;
      const auto store = [&](Index e, Coefficient &to) {
        const Real scaled = factor * value(e);
        largest = std::max(largest, std::abs(scaled));
        to = static_cast<Coefficient>(scaled);
      };
      const Index lane_step = run.step > 0 ? 1 : -1;
      Coefficient *first = &coefficients_[stored.position(0, t, width)];
      for (Index e = 0; e < whole; e += block, first += block * width)
        for (Index lane = 0; lane < block; ++lane) store(e + lane, first[lane * lane_step]);
      for (Index lane = 0; whole < run.count && lane < block; ++lane) {
        if (whole + lane < run.count) store(whole + lane, first[lane * lane_step]);
        else first[lane * lane_step] = 0;
      }
      largest_ = largest;
    }
  }

  /// Collective.
  void finish(Pipeline &pipeline) { messages_ = {cells_.grid(), pipeline.finish(run_count()), run_count()}; }

  /// See sweep().
  Real run(Real *work, Real *vector, bool dot = false) const
  {
    Real product = 0;
    const auto compute = [&](Index first, Index end) { product += sweep(section(first, end), work, vector, dot); };
    messages_.interleave(work, false, std::cref(compute));
    return product;
  }

  void run_transposed(Real *work) const
  {
    const auto compute = [&](Index first, Index end) { sweep_transposed(section(first, end), work); };
    messages_.interleave(work, true, std::cref(compute));
  }

private:
  /// Puts the terms that refer to the run itself last.
  const SweepRun &append(const Run &run, const std::vector<Cell> &deltas)
  {
    const auto is_near = [&](Cell delta) {
      const Index back = -delta * run.step;
      return SweepRun::is_blocked(run.count, run.step) && back > 0 && back < run.count;
    };
    order_.clear();
    for (const bool near : {false, true})
      for (std::size_t t = 0; t < deltas.size(); ++t)
        if (is_near(deltas[t]) == near) order_.push_back(static_cast<Index>(t));

    const auto narrow = [](Index value) { return static_cast<std::int32_t>(value); };
    const Index near = std::count_if(deltas.begin(), deltas.end(), is_near);
    runs_.push_back({coefficients_.size(), deltas_.size(), cells_.of_local(run.first),
                     narrow(number_of(run.first, cells_.layout().extent)), narrow(run.count), narrow(run.step),
                     narrow(static_cast<Index>(deltas.size()) - near), narrow(near)});
    for (const Index t : order_) deltas_.push_back(deltas[t]);
    return runs_[runs_.size() - 1];
  }

  SweepSection<Coefficient> section(Index first, Index end) const
  {
    return {runs_.data() + first, runs_.data() + end, deltas_.data(), coefficients_.data(), backward_, pivot_scale_};
  }

  Cells cells_;
  bool backward_;
  Real pivot_scale_;
  Real largest_ = 0;
  GrowingBuffer<SweepRun> runs_;
  GrowingBuffer<Cell> deltas_;
  GrowingBuffer<Coefficient> coefficients_;
  std::vector<Index> order_; // of the latest run's terms
  SweepMessages messages_;
};

} // namespace gridsweep
