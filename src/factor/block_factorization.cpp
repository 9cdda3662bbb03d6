#include "factor/block_factorization.h"

namespace gridsweep {
namespace {

std::vector<Run> consecutive_runs(const std::vector<Index> &order)
{
  std::vector<Run> runs;
  for (const Index row : order) {
    if (!runs.empty() && runs.back().first[0] + runs.back().count == row) ++runs.back().count;
    else runs.push_back({{row, 0, 0}, 1, 1});
  }
  return runs;
}

} // namespace

RowFactors factorize_diagonal(const LocalBlock &block, const std::vector<Index> &order, const Relaxation &relaxation)
{
  RowFactors factors(block.cells(), consecutive_runs(order),
                     block.entry_count() / std::max<Index>(block.size(), 1) + 1);
  const Buffer<bool> done(block.size(), false);
  const Buffer<Elimination> eliminations(block.size());
  PivotGuard guard;
  std::vector<RowFactors::Entry> lower, upper;
  for (const Index row : order) {
    lower.clear();
    upper.clear();
    Real pivot = block.diagonal(row), sum_after = 0, sum_before = 0;
    block.for_each_coupling(row, [&](Index column, Real value) {
      if (value == 0) return;
      if (done[column]) {
        pivot -= value * eliminations[column].reduction(block.entry(column, row), row > column);
        lower.push_back({value * factors.inverse_pivot(block.cell(column)), block.cell(column), 0});
      } else {
        (column > row ? sum_after : sum_before) += value;
        upper.push_back({value, block.cell(column), 0});
      }
    });
    pivot = guard.accept(pivot, block.diagonal(row), [&] { return Triple{row, 0, 0}; });
    for (RowFactors::Entry &entry : upper) entry.value *= 1 / pivot;
    factors.add_row(block.cell(row), lower, pivot, upper);
    eliminations[row] = Elimination(relaxation, pivot, sum_after, sum_before);
    done[row] = true;
  }
  factors.set_pivots(guard.report(block.comm(), [&](const Triple &point) { return block.name(point); }));
  return factors;
}

} // namespace gridsweep
