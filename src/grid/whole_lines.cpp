#include "grid/whole_lines.h"

#include "kernels/algebra.h"

#include <limits>

namespace gridsweep {
namespace {

/// Ranks are numbered with x fastest, so each keeps its number and trades only with those along x.
Grid regrouped(const Grid &original)
{
  const Index parts = original.processes[0];
  const std::vector<Index> &cuts = original.cuts[1];
  std::vector<Index> finer{0};
  for (Index slab = 0; slab < original.processes[1]; ++slab)
    for (Index part = 1; part <= parts; ++part)
      finer.push_back(cuts[slab] + (cuts[slab + 1] - cuts[slab]) * part / parts);
  Grid result(original.comm, original.dimension, {std::vector<Index>{0, original.size[0]}, finer, original.cuts[2]});
  result.periodic = original.periodic;
  return result;
}

} // namespace

void WholeLines::Pieces::add(const Box &piece)
{
  starts.push_back(boxes.empty() ? 0 : starts.back() + counts.back());
  counts.push_back(static_cast<int>(volume(piece.extent)));
  boxes.push_back(piece);
}

WholeLines::WholeLines(const Grid &original)
    : grid_(regrouped(original)),
      comm_(original.comm, rank_of(original.comm) / static_cast<int>(original.processes[0]), rank_of(original.comm))
{
  const Box &before = original.box, &after = grid_.box;
  const bool too_large = std::max(volume(before.extent), volume(after.extent)) > std::numeric_limits<int>::max();
  GS_REQUIRE(!any_rank(grid_.comm, too_large), grid_.comm, PETSC_ERR_SUP,
             "A rank's part of the grid is too large for one MPI message; use more ranks, or -da_processors_x 1");
  for (Index peer = 0; peer < original.processes[0]; ++peer) {
    const Box peer_before = original.box_at({peer, original.position[1], original.position[2]});
    const Box peer_after = grid_.box_at(grid_.position + along(1, peer - original.position[0]));
    original_.add(
        {along(1, peer_after.start[1] - before.start[1]), {before.extent[0], peer_after.extent[1], before.extent[2]}});
    whole_.add({along(0, peer_before.start[0]), {peer_before.extent[0], after.extent[1], after.extent[2]}});
  }
  original_.packed = Buffer<Real>(volume(before.extent));
  whole_.packed = Buffer<Real>(volume(after.extent));
}

void WholeLines::move(const Pieces &sent, ConstView from, const Pieces &received, View to) const
{
  const auto packed = [](const Pieces &pieces, std::size_t peer) {
    return dense_view(pieces.packed.data() + pieces.starts[peer], pieces.boxes[peer].extent);
  };
  for (std::size_t peer = 0; peer < sent.boxes.size(); ++peer)
    copy(sent.boxes[peer].extent, from.shifted(sent.boxes[peer].start), packed(sent, peer));
  GS_MPI(MPI_Alltoallv(sent.packed.data(), sent.counts.data(), sent.starts.data(), MPIU_REAL, received.packed.data(),
                       received.counts.data(), received.starts.data(), MPIU_REAL, comm_));
  for (std::size_t peer = 0; peer < received.boxes.size(); ++peer)
    copy(received.boxes[peer].extent, packed(received, peer), to.shifted(received.boxes[peer].start));
}

} // namespace gridsweep
