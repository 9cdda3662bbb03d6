#include "pc/ainv/sparse.h"

#include <cmath>
#include <numeric>

namespace gridsweep::ainv {

SparseVectors SparseVectors::transposed() const
{
  SparseVectors result(count_, entry_count());
  result.count_ = count_;
  Index *starts = result.starts_.data();
  std::fill_n(starts, count_ + 1, Index{0});
  for (Index i = 0; i < count_; ++i)
    for (const Entry &entry : (*this)[i]) ++starts[entry.index];
  std::partial_sum(starts, starts + count_ + 1, starts);
  Entry *entries = result.entries_.extend(entry_count());
  for (Index i = count_ - 1; i >= 0; --i)
    for (const Entry &entry : (*this)[i]) entries[--starts[entry.index]] = {i, entry.value};
  return result;
}

void keep_largest(std::vector<Entry> &entries, Index count)
{
  if (static_cast<Index>(entries.size()) <= count) return;
  std::nth_element(entries.begin(), entries.begin() + count, entries.end(), [](const Entry &a, const Entry &b) {
    return std::pair(std::abs(a.value), a.index) > std::pair(std::abs(b.value), b.index);
  });
  entries.resize(count);
}

} // namespace gridsweep::ainv
