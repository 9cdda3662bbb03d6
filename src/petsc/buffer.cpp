#include "petsc/buffer.h"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace gridsweep {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20U;

/// Arrays that all start on a huge page would compete for the same cache sets.
std::size_t next_stagger()
{
  thread_local std::size_t count = 0;
  return count++ % 16 * 69 * cache_line;
}

} // namespace

// Not PetscMalloc(), which cannot align to huge pages: the first touch of small ones would dominate the set-up.
// A mapping also starts as zeros without being touched, and returns to the system when it is freed.
Allocation::Allocation(std::size_t bytes, bool zeroed)
{
  if (bytes < huge_page) {
    if (posix_memalign(&start_, cache_line, std::max(bytes, cache_line)) != 0) throw std::bad_alloc();
    block_.reset(start_);
    if (zeroed) std::memset(start_, 0, bytes);
    return;
  }
  const std::size_t stagger = next_stagger();
  std::size_t space = stagger + bytes + 2 * huge_page;
  start_ = mmap(nullptr, space, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start_ == MAP_FAILED) throw std::bad_alloc();
  block_ = {start_, Free{space}};
  std::align(huge_page, bytes, start_, space);
#if defined(MADV_HUGEPAGE)
  // A last page that would be mostly empty stays small.
  madvise(start_, (stagger + bytes + huge_page * 3 / 4) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  start_ = static_cast<char *>(start_) + stagger;
}

void Allocation::Free::operator()(void *block) const
{
  if (mapped_bytes > 0) munmap(block, mapped_bytes);
  else std::free(block);
}

} // namespace gridsweep
