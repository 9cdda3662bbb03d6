#pragma once

#include "grid/stencil.h"

namespace gridsweep {

/// Whether the caller will edit a stencil, or wants it shared.
enum class Storage { Editable, Shared };

/// Takes a rank's entries a line at a time, in natural order. For a shared stencil the lower triangle is only compared
/// with the upper as long as they agree, which saves touching half the memory.
class EntryStore {
public:
  EntryStore(const Layout &layout, Storage storage)
      : layout_(layout), storage_(storage), mirrored_(storage == Storage::Shared)
  {
  }

  /// Where the entries of a slot go, zero at first. Valid until end_line().
  Real *line(int slot, const Triple &first);
  void end_line(const Triple &first);
  /// Collective. The grid knows this rank's periodic axes.
  Stencil finish(Grid grid) &&;

private:
  void open(int slot);
  /// Gives the lower triangle fields of its own, with the first lines of the mirror image.
  void stop_mirroring(Index lines);
  bool agrees_across_ranks(const Halo &halo) const;

  Layout layout_;
  Storage storage_;
  bool mirrored_;
  Stencil::Fields fields_;
  std::array<std::vector<Real>, centre_slot> lower_lines_; // while mirrored
};

} // namespace gridsweep
