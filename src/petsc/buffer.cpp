#include "petsc/buffer.h"

#include <new>

#if defined(__linux__)
  #include <sys/mman.h>
#endif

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

// Not PetscMalloc(), which cannot align to huge pages. The first touch of small ones would dominate the set-up.
Allocation::Allocation(std::size_t bytes)
{
  const bool large = bytes >= huge_page;
  const std::size_t stagger = large ? next_stagger() : 0;
  // A last page that would be mostly empty stays small.
  const std::size_t huge_bytes = large ? (stagger + bytes + huge_page * 3 / 4) / huge_page * huge_page : 0;
  if (posix_memalign(&start_, large ? huge_page : cache_line, std::max({stagger + bytes, huge_bytes, cache_line})) != 0)
    throw std::bad_alloc();
  block_.reset(start_);
#if defined(MADV_HUGEPAGE)
  if (large) madvise(start_, huge_bytes, MADV_HUGEPAGE);
#endif
  start_ = static_cast<char *>(start_) + stagger;
}

} // namespace gridsweep
