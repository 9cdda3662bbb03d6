#pragma once

#include "factor/cells.h"

#include <deque>
#include <functional>
#include <map>
#include <unordered_set>

namespace gridsweep {

/// A message of a sweep, as a Pipeline recorded it.
struct Transfer {
  Index position; // the number of runs that come before it
  int rank;
  bool incoming;
  std::vector<Cell> cells;
};

/// Passes results between neighbouring ranks while each walks through its own unknowns, and records the messages so
/// that a sweep can repeat them.
///
/// A rank sends all it has before it waits. So if the ranks follow one global order, none can wait for ever.
class Pipeline {
public:
  using Payload = std::vector<double>;
  using Arrival = std::function<void(const Triple &global, const double *begin, const double *end)>;

  /// Collective.
  explicit Pipeline(const Cells &cells, Arrival on_arrival = {});
  Pipeline(const Pipeline &) = delete;
  Pipeline &operator=(const Pipeline &) = delete;
  ~Pipeline();

  /// Call before each run, with the number of sweep runs so far.
  void begin_run(Index stage, Index position);
  /// Waits for a point of another rank.
  void require(const Triple &global);
  /// Queues a finished point for the owner of one that requires it. Repeats for one point must be consecutive.
  void publish(const Triple &global, const Triple &dependent, const Payload &payload = {});
  std::vector<Transfer> finish(Index position);

private:
  struct Outbox {
    Payload records; // the number of a point, the length of its payload, and the payload
    std::vector<Cell> cells;
  };

  void flush();
  void receive(int rank);

  const Cells &cells_;
  Arrival on_arrival_;
  PetscMPIInt tag_ = 0;
  Index stage_ = 0, position_ = 0;
  std::map<int, Outbox> outboxes_;
  std::deque<Payload> in_flight_;
  std::vector<MPI_Request> requests_;
  std::unordered_set<Index> arrived_;
  std::vector<Transfer> transfers_;
};

} // namespace gridsweep
