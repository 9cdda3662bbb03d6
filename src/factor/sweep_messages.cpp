#include "factor/sweep_messages.h"

#include <utility>

namespace gridsweep {

SweepMessages::SweepMessages(const Grid &grid, std::vector<Transfer> transfers, Index run_count)
    : comm_(grid.comm), run_count_(run_count), transfers_(std::move(transfers)), requests_(transfers_.size())
{
  if (volume(grid.processes) > 1) GS_CALL(PetscCommGetNewTag(comm_, &tag_));
  for (const Transfer &transfer : transfers_) buffers_.emplace_back(transfer.cells.size());
}

void SweepMessages::interleave(Real *work, bool transposed, const Compute &compute) const
{
  const std::size_t count = transfers_.size();
  const auto nth = [&](std::size_t n) { return transposed ? count - 1 - n : n; };
  for (std::size_t n = 0; n < count; ++n)
    if (const std::size_t t = nth(n); transfers_[t].incoming != transposed)
      GS_MPI(MPI_Irecv(buffers_[t].data(), static_cast<int>(buffers_[t].size()), MPIU_REAL, transfers_[t].rank, tag_,
                       comm_, &requests_[t]));

  Index position = transposed ? run_count_ : 0;
  const auto advance_to = [&](Index next) {
    if (next != position) compute(std::min(position, next), std::max(position, next));
    position = next;
  };
  for (std::size_t n = 0; n < count; ++n) {
    const std::size_t t = nth(n);
    const std::vector<Cell> &cells = transfers_[t].cells;
    std::vector<Real> &buffer = buffers_[t];
    advance_to(transfers_[t].position);
    if (transfers_[t].incoming != transposed) {
      GS_MPI(MPI_Wait(&requests_[t], MPI_STATUS_IGNORE));
      for (std::size_t i = 0; i < cells.size(); ++i) work[cells[i]] = buffer[i] + (transposed ? work[cells[i]] : 0);
    } else {
      for (std::size_t i = 0; i < cells.size(); ++i)
        buffer[i] = transposed ? std::exchange(work[cells[i]], 0) : work[cells[i]];
      GS_MPI(MPI_Isend(buffer.data(), static_cast<int>(buffer.size()), MPIU_REAL, transfers_[t].rank, tag_, comm_,
                       &requests_[t]));
    }
  }
  advance_to(transposed ? 0 : run_count_);
  if (count > 0) GS_MPI(MPI_Waitall(static_cast<int>(count), requests_.data(), MPI_STATUSES_IGNORE));
}

} // namespace gridsweep
