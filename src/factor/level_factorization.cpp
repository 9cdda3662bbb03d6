#include "factor/level_factorization.h"

namespace gridsweep {
namespace {

using Entry = RowFactors::Entry;

/// Finds the pattern and the values of one row at a time, from the finished rows that it refers to. Those of other
/// ranks arrive through a pipeline.
class RowEliminator {
public:
  RowEliminator(RowFactors &factors, Index levels, Real relax)
      : factors_(factors), cells_(factors.cells()), levels_(levels), relax_(relax), numbers_(cells_.layout().size),
        places_(cells_.layout().size, absent),
        pipeline_(cells_,
                  [this](const Triple &global, const double *begin, const double *end) { unpack(global, begin, end); })
  {
    const Grid &grid = cells_.grid();
    const Layout &layout = cells_.layout();
    for_each_point(layout.extent + layout.depth + layout.depth, [&](const Triple &padded) {
      const Triple point = padded - layout.depth;
      if (const auto global = grid.wrap(grid.box.start + point))
        numbers_[cells_.of_local(point)] = number_of(*global, grid.size);
    });
  }

  /// load(point, add) must call add(cell, value) for the entries off the diagonal, and return the diagonal.
  template <class Load>
  void factorize(Load load)
  {
    for (const Run &run : factors_.runs()) {
      pipeline_.begin_run(run.stage, 0);
      for (Index e = 0; e < run.count; ++e) {
        const Triple point = run.point(e);
        row_ = cells_.of_local(point);
        const Real diagonal = load(point, [&](Cell cell, Real value) { add(cell, value, 0); });
        finish_row(point, diagonal);
      }
    }
    pipeline_.finish(0);
  }

  const PivotGuard &guard() const { return guard_; }

private:
  static constexpr std::int32_t absent = -1;

  /// Fill above the level is kept until the row is done, because a later pivot may lower its level.
  void add(Cell cell, Real value, std::int32_t level)
  {
    if (cell == row_) {
      pivot_change_ += value;
    } else if (cell < 0) {
      dropped_ += value;
    } else if (places_[cell] == absent) {
      places_[cell] = static_cast<std::int32_t>(entries_.size());
      entries_.push_back({value, cell, level});
      if (level <= levels_) keep(cell);
    } else {
      Entry &entry = entries_[places_[cell]];
      if (level <= levels_ && entry.level > levels_) keep(cell);
      entry = {entry.value + value, cell, std::min(entry.level, level)};
    }
  }

  void keep(Cell cell)
  {
    auto position = kept_.end();
    while (position != kept_.begin() && numbers_[position[-1]] > numbers_[cell]) --position;
    kept_.insert(position, cell);
  }

  void finish_row(const Triple &point, Real diagonal)
  {
    std::size_t next = 0;
    lower_.clear();
    for (; next < kept_.size() && numbers_[kept_[next]] < numbers_[row_]; ++next) {
      const Entry entry = entries_[places_[kept_[next]]];
      if (factors_.is_remote(entry.cell)) pipeline_.require(cells_.global_of(entry.cell));
      for (const Entry &source : factors_.part(entry.cell, true))
        add(source.cell, -entry.value * source.value, entry.level + source.level + 1);
      lower_.push_back({entry.value * factors_.inverse_pivot(entry.cell), entry.cell, entry.level});
    }
    upper_.clear();
    for (; next < kept_.size(); ++next) upper_.push_back(entries_[places_[kept_[next]]]);
    for (const Entry &entry : entries_) {
      if (entry.level > levels_) dropped_ += entry.value;
      places_[entry.cell] = absent;
    }

    const Real pivot = guard_.accept(diagonal + pivot_change_ + relax_ * dropped_, diagonal, [&] { return point; });
    for (Entry &entry : upper_) entry.value *= 1 / pivot;
    factors_.add_row(row_, lower_, pivot, upper_);
    publish(point, pivot);
    entries_.clear();
    kept_.clear();
    pivot_change_ = dropped_ = 0;
  }

  void publish(const Triple &point, Real pivot)
  {
    payload_.clear();
    for (const Entry &dependent : upper_) {
      if (!factors_.is_remote(dependent.cell)) continue;
      if (payload_.empty()) {
        payload_.push_back(pivot);
        for (const Entry &entry : upper_)
          payload_.insert(payload_.end(),
                          {static_cast<double>(numbers_[entry.cell]), entry.value, static_cast<double>(entry.level)});
      }
      pipeline_.publish(cells_.grid().box.start + point, cells_.global_of(dependent.cell), payload_);
    }
  }

  void unpack(const Triple &global, const double *begin, const double *end)
  {
    std::vector<Entry> upper;
    for (const double *entry = begin + 1; entry != end; entry += 3) {
      const auto place = cells_.place_of(point_number(static_cast<Index>(entry[0]), cells_.grid().size));
      upper.push_back(
          {static_cast<Real>(entry[1]), place ? cells_.of_local(*place) : -1, static_cast<std::int32_t>(entry[2])});
    }
    factors_.add_row(cells_.of_local(*cells_.place_of(global)), {}, static_cast<Real>(*begin), upper);
  }

  RowFactors &factors_;
  const Cells &cells_;
  Index levels_;
  Real relax_;
  Buffer<Index> numbers_;       // of the cells, in natural order
  Buffer<std::int32_t> places_; // of the cells in entries_
  Pipeline pipeline_;
  PivotGuard guard_;

  Cell row_ = 0;
  Real pivot_change_ = 0, dropped_ = 0;
  std::vector<Entry> entries_, lower_, upper_;
  std::vector<Cell> kept_; // within the level, in natural order
  Pipeline::Payload payload_;
};

} // namespace

RowFactors factorize_levels(const Stencil &stencil, std::vector<Run> runs, Index levels, Real relax)
{
  const Grid &grid = stencil.grid();
  const std::vector<int> slots = stencil.neighbour_slots();
  // Fill of level k joins points that are at most k + 1 steps apart. One rank alone refers to no ghosts.
  const Index depth = volume(grid.processes) > 1 ? levels + 1 : 0;
  RowFactors factors(Cells(grid, depth), std::move(runs),
                     static_cast<Index>(slots.size()) * std::min<Index>(levels + 2, 8));
  const Cells &cells = factors.cells();
  std::vector<Term> terms = stencil.neighbour_terms();
  const Box interior{stencil.layout().depth, stencil.extent() - stencil.layout().depth - stencil.layout().depth};

  RowEliminator eliminator(factors, levels, relax);
  eliminator.factorize([&](const Triple &point, auto add) {
    const bool inside = interior.contains(point);
    for (const Term &term : terms) {
      if (inside) add(cells.of_local(point + term.offset), *term.coefficient.at(point));
      else if (const auto other = grid.wrap(grid.box.start + point + term.offset))
        add(cells.of_local(*cells.place_of(*other)), *term.coefficient.at(point));
    }
    return stencil.field(centre_slot)(point);
  });
  factors.set_pivots(
      eliminator.guard().report(grid.comm, [&](const Triple &point) { return "grid point " + grid.name(point); }));
  return factors;
}

RowFactors factorize_levels(const LocalBlock &block, Index levels, Real relax)
{
  const Index per_row = block.entry_count() / std::max<Index>(block.size(), 1) + 1;
  RowFactors factors(block.cells(), {{{}, block.size(), 1}}, per_row * std::min<Index>(levels + 1, 4));
  RowEliminator eliminator(factors, levels, relax);
  eliminator.factorize([&](const Triple &point, auto add) {
    block.for_each_coupling(point[0], [&](Index column, Real value) { add(block.cell(column), value); });
    return block.diagonal(point[0]);
  });
  factors.set_pivots(eliminator.guard().report(block.comm(), [&](const Triple &point) { return block.name(point); }));
  return factors;
}

} // namespace gridsweep
