#include "pc/ainv/sliced_matrix.h"

namespace gridsweep::ainv {
namespace {

constexpr Index width = Slices::width;
// Fewer entries than this are cheaper as strays.
constexpr Real least_band = 3;

} // namespace

SlicedMatrix::SlicedMatrix(const SparseVectors &columns, const Real *row_scale)
    : entry_count_(columns.entry_count()), starts_(columns.count() / width + 2), band_rows_(entry_count_ / 4),
      band_values_(2 * entry_count_), strays_(entry_count_ / 8)
{
  const Index size = columns.count();
  Accumulator diagonals(size + width); // counts entries, by the row in which their diagonal leaves the slice
  std::vector<Index> bands;            // of those diagonals, or -1
  starts_[0] = {0, 0};
  for (Index first = 0; first < size; first += width) {
    const auto for_each_entry = [&](auto visit) {
      for (Index lane = 0; lane < std::min(width, size - first); ++lane)
        for (const Entry &entry : columns[first + lane]) visit(entry, lane, entry.index - lane + width);
    };
    diagonals.clear();
    for_each_entry([&](const Entry &, Index, Index diagonal) { diagonals.add(diagonal, 1); });
    bands.clear();
    for (const auto &[end_row, count] : diagonals.entries()) {
      const bool banded = count >= least_band && end_row >= width && end_row <= size;
      bands.push_back(banded ? band_rows_.size() : -1);
      if (!banded) continue;
      *band_rows_.extend(1) = end_row - width;
      std::fill_n(band_values_.extend(width), width, Real{0});
    }
    for_each_entry([&](const Entry &entry, Index lane, Index diagonal) {
      const Real value = row_scale[entry.index] * entry.value;
      if (const Index band = bands[diagonals.place(diagonal)]; band >= 0)
        band_values_.data()[band * width + lane] = value;
      else *strays_.extend(1) = {entry.index * width + lane, value};
    });
    starts_[first / width + 1] = {band_rows_.size(), strays_.size()};
  }
}

} // namespace gridsweep::ainv
