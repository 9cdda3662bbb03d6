#include "factor/row_pattern.h"

namespace gridsweep {

void RowPattern::add_row(Cell row, const std::vector<Link> &lower, const std::vector<Link> &upper)
{
  const auto equal = [](const std::vector<Link> &a, Links b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
  };
  if (!equal(lower, part(latest_, false)) || !equal(upper, part(latest_, true))) {
    const auto below = static_cast<std::int32_t>(lower.size()), above = static_cast<std::int32_t>(upper.size());
    shape_of_[row] = static_cast<std::int32_t>(shapes_.size());
    shapes_.push_back({links_.size() + below, below, above});
    std::copy(upper.begin(), upper.end(), std::copy(lower.begin(), lower.end(), links_.extend(below + above)));
    latest_ = row;
  }
  repeat_row(row, latest_);
}

void RowPattern::repeat_row(Cell row, Cell model)
{
  const Shape &shape = shapes_[shape_of_[row] = shape_of_[model]];
  entry_count_ += shape.lower + shape.upper;
}

} // namespace gridsweep
