// Clocks and gauges for the benchmark. All are collective, and give the same value on all ranks.
#pragma once

#include "problems/system.h"

#include <sys/mman.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#if defined(__GLIBC__)
  #include <malloc.h>
#endif

namespace bench {

inline double now()
{
  MPI_Barrier(PETSC_COMM_WORLD);
  return MPI_Wtime();
}

inline double over_ranks(double value, MPI_Op operation)
{
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, PETSC_COMM_WORLD);
  return value;
}

inline double seconds_since(double start) { return over_ranks(now() - start, MPI_MAX); }

/// The median of up to 15 calls.
template <class Operation>
PetscErrorCode time_kernel(Operation operation, double *seconds)
{
  std::vector<double> times;
  PetscFunctionBeginUser;
  for (const double first = now(); times.size() < 15 && (times.empty() || seconds_since(first) < 0.2);) {
    const double start = now();
    PetscCall(operation());
    times.push_back(seconds_since(start));
  }
  std::sort(times.begin(), times.end());
  *seconds = times[times.size() / 2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/// Bytes per second of a = b + 3 c on 96 MB per rank, counting two reads and one write.
inline double triad_bandwidth()
{
  constexpr std::size_t count = 4000000;
  std::vector<double> a(count), b(count, 1), c(count, 2);
  double seconds = 0;
  const auto triad = [&]() -> PetscErrorCode {
    for (std::size_t i = 0; i < count; ++i) a[i] = b[i] + 3 * c[i];
    a.swap(b);
    return PETSC_SUCCESS;
  };
  (void)time_kernel(triad, &seconds);
  return over_ranks(3.0 * sizeof(double) * count, MPI_SUM) / seconds;
}

/// A virtual machine hands pages that have been free for a while back to its host, after which their first touch costs
/// thirty times as much. That would measure the pause before a run, so this much memory is touched and freed first.
inline void recall_free_pages(std::size_t bytes)
{
#if defined(MADV_HUGEPAGE)
  void *block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) return;
  madvise(block, bytes, MADV_HUGEPAGE);
  for (std::size_t byte = 0; byte < bytes; byte += 4096) static_cast<volatile char *>(block)[byte] = 1;
  munmap(block, bytes);
#endif
}

/// Resident memory counts what hypre allocates too. It is zero where /proc is missing.
class MemoryMeter {
public:
  MemoryMeter()
  {
#if defined(__GLIBC__)
    malloc_trim(0); // or the solver could reuse, unseen, what the assembly freed
#endif
    std::ofstream("/proc/self/clear_refs") << "5";
    start_ = read("VmRSS:");
  }

  double peak() const { return over_ranks(read("VmHWM:") - start_, MPI_SUM); }

private:
  static double read(const std::string &key)
  {
    std::ifstream status("/proc/self/status");
    double kilobytes = 0;
    for (std::string word; status >> word;)
      if (word == key) status >> kilobytes;
    return 1024 * kilobytes;
  }

  double start_ = 0;
};

} // namespace bench
