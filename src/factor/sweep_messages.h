#pragma once

#include "factor/pipeline.h"

namespace gridsweep {

/// Repeats the messages that a Pipeline recorded, with the values of a work array.
class SweepMessages {
public:
  /// Does the runs from `first` up to `end`.
  using Compute = std::function<void(Index first, Index end)>;

  SweepMessages() = default;
  /// Collective.
  SweepMessages(const Grid &grid, std::vector<Transfer> transfers, Index run_count);

  /// Collective. The transpose goes backwards, and adds each ghost to its owner.
  void interleave(Real *work, bool transposed, const Compute &compute) const;

private:
  MPI_Comm comm_ = MPI_COMM_NULL;
  PetscMPIInt tag_ = 0;
  Index run_count_ = 0;
  std::vector<Transfer> transfers_;
  mutable std::vector<std::vector<Real>> buffers_;
  mutable std::vector<MPI_Request> requests_;
};

} // namespace gridsweep
