#include "factor/row_factors.h"

namespace gridsweep {

RowFactors::RowFactors(Cells cells, std::vector<Run> runs, Index expected_entries_per_row)
    : cells_(std::move(cells)), runs_(std::move(runs)), rows_(cells_.layout().size),
      entries_(expected_entries_per_row * volume(cells_.layout().extent))
{
  if (volume(cells_.grid().processes) == 1) return;
  remote_ = Buffer<bool>(cells_.layout().size, true);
  for_each_point(cells_.layout().extent, [&](const Triple &point) { remote_[cells_.of_local(point)] = false; });
}

void RowFactors::add_row(Cell cell, const std::vector<Entry> &lower, Real pivot, const std::vector<Entry> &upper)
{
  rows_[cell] = {entries_.size(), static_cast<std::int32_t>(lower.size()), static_cast<std::int32_t>(upper.size()),
                 1 / pivot};
  Entry *stored = entries_.extend(static_cast<Index>(lower.size() + upper.size()));
  std::copy(upper.begin(), upper.end(), std::copy(lower.begin(), lower.end(), stored));
}

template <class Coefficient>
void RowFactors::write_alike(const Run &run, const std::vector<Cell> &deltas, SweepProgram<Coefficient> &program,
                             Pipeline &pipeline) const
{
  const bool upper = program.backward();
  const auto cell = [first = cells_.of_local(run.first), step = run.step](Index e) {
    return static_cast<Cell>(first + e * step);
  };
  const auto for_each_remote = [&](bool in_upper, auto visit) {
    for (Index e = 0; remote_ && e < run.count; ++e)
      for (const Entry &entry : part(cell(e), in_upper))
        if (remote_[entry.cell]) visit(cells_.grid().box.start + run.point(e), cells_.global_of(entry.cell));
  };
  pipeline.begin_run(run.stage, program.run_count());
  for_each_remote(upper, [&](const Triple &, const Triple &other) { pipeline.require(other); });
  program.add(run, deltas, [&](Index t) {
    const bool is_pivot = t == static_cast<Index>(deltas.size());
    return [=](Index e) { return is_pivot ? inverse_pivot(cell(e)) : part(cell(e), upper).first[t].value; };
  });
  // Across ranks the pattern is symmetric, so the other triangle tells who needs these rows.
  for_each_remote(!upper, [&](const Triple &global, const Triple &other) { pipeline.publish(global, other); });
}

template <class Coefficient>
void RowFactors::write(SweepProgram<Coefficient> &program) const
{
  const bool upper = program.backward();
  Pipeline pipeline(cells_);
  std::vector<Cell> deltas;
  for (std::size_t r = 0; r < runs_.size(); ++r) {
    const Run run = upper ? runs_[runs_.size() - 1 - r].reversed() : runs_[r];
    const auto has_deltas = [&](Cell cell) {
      const Entries entries = part(cell, upper);
      return std::equal(entries.begin(), entries.end(), deltas.begin(), deltas.end(),
                        [&](const Entry &entry, Cell delta) { return entry.cell - cell == delta; });
    };
    for (Index from = 0, end = 0; from < run.count; from = end) {
      const Cell first = cells_.of_local(run.point(from));
      deltas.clear();
      for (const Entry &entry : part(first, upper)) deltas.push_back(entry.cell - first);
      for (end = from + 1; end < run.count && has_deltas(cells_.of_local(run.point(end)));) ++end;
      write_alike(run.part(from, end - from), deltas, program, pipeline);
    }
  }
  program.finish(pipeline);
}

template void RowFactors::write(SweepProgram<float> &) const;
#if !defined(PETSC_USE_REAL_SINGLE)
template void RowFactors::write(SweepProgram<Real> &) const;
#endif

} // namespace gridsweep
