#include "grid/read_stencil.h"

#include "kernels/survey.h"
#include "petsc/collective.h"
#include "petsc/log.h"
#include "petsc/pc_adapter.h"

#include <cmath>

namespace gridsweep {
namespace {

/// Sorts one rank's entries into fields.
class StencilReader {
public:
  StencilReader(Grid grid, Mat matrix, const LocalRows &rows, StoredZeros zeros, Storage storage)
      : grid_(std::move(grid)), entries_(Layout(grid_), storage), rows_(rows), zeros_(zeros)
  {
    GS_CALL(MatGetOwnershipRanges(matrix, &ownership_));
    const Triple &extent = grid_.box.extent;
    Index row = 0;
    for_each_line(extent, [&](const Triple &first) {
      read_line(first, row);
      entries_.end_line(first);
      row += extent[0];
    });
  }

  std::variant<Stencil, NotAStencil> finish() &&
  {
    if (const auto far = first_message(grid_.comm, too_far_))
      return NotAStencil{"its stencil is wider than 1: " + *far,
                         "Give KSPSetOperators() a discretization of width 1 as its second matrix, or use -pc_type ilu "
                         "or gamg"};
    break_down_together(grid_.comm, PC_FACTOR_OTHER, not_finite_);
    return std::move(entries_).finish(std::move(grid_));
  }

private:
  void read_line(const Triple &first, Index first_row)
  {
    const Index length = grid_.box.extent[0];
    for (Index i = 0; i < length; ++i) {
      read_row(first + along(0, i), first_row + i);
      if (i > 0 && i + 2 < length) i += repeat_row(i, first_row + i, length - 2 - i);
    }
    const CompressedRows *remote = rows_.remote();
    if (!remote || remote->starts[first_row] == remote->starts[first_row + length]) return;
    for (Index i = 0; i < length; ++i) read_remote_entries(first + along(0, i), first_row + i);
  }

  /// Reads as many of the next rows as are like the one just read, up to a limit, and returns their number.
  Index repeat_row(Index i, Index row, Index limit) const
  {
    const CompressedRows &own = rows_.own();
    const auto width = static_cast<Index>(previous_.size());
    // Short stretches keep the values in the cache, and waste little on a row that differs.
    constexpr Index stretch = 128;
    Index done = 0;
    for (Index count = std::min(stretch, limit); count > 0; count = std::min(count, limit - done)) {
      const PetscInt *starts = own.starts + row + done + 1;
      if (!are_alike(starts, count)) {
        count /= 2;
        continue;
      }
      const Real *values = own.values + *starts;
      for (Real *line : previous_) {
        Real *to = line ? line + i + done + 1 : nullptr;
        for (Index r = 0; to && r < count; ++r) to[r] = values[r * width];
        ++values;
      }
      done += count;
    }
    return done;
  }

  /// Whether rows have the columns of the one before them moved by one, finite values, and the same zeros left out.
  bool are_alike(const PetscInt *starts, Index count) const
  {
    const CompressedRows &own = rows_.own();
    const auto width = static_cast<PetscInt>(previous_.size());
    PetscInt differences = 0;
    for (Index r = 0; r < count; ++r) differences |= starts[r + 1] - starts[r] - width;
    if (differences != 0) return false;
    const PetscInt *columns = own.columns + *starts;
    const Real *values = own.values + *starts;
    for (Index e = 0; e < count * width; ++e) differences |= columns[e] - columns[e - width] - 1;
    for (Index t = 0; t < width; ++t)
      for (Index r = 0; !previous_[t] && r < count; ++r) differences |= values[r * width + t] != 0;
    return differences == 0 && all_finite(count * width, values);
  }

  void read_row(const Triple &point, Index row)
  {
    const CompressedRows &own = rows_.own();
    previous_.clear();
    for (Index e = own.starts[row]; e < own.starts[row + 1]; ++e) {
      const Real value = own.values[e];
      const int slot = value != 0 && std::isfinite(value) ? star_slot(point, own.columns[e] - row) : -1;
      Real *entry = slot >= 0 ? put(slot, point, value)
                              : store(point, grid_.box.start + point_number(own.columns[e], grid_.box.extent), value);
      previous_.push_back(entry ? entry - point[0] : nullptr);
    }
  }

  /// A short cut for the usual entries, which lead to a neighbour along an axis within the box. Otherwise -1.
  int star_slot(const Triple &point, Index distance) const
  {
    if (distance == 0) return centre_slot;
    const Triple &extent = grid_.box.extent, strides{1, extent[0], extent[0] * extent[1]};
    constexpr std::array slot_steps{1, 3, 9};
    for (int axis = 0; axis < 3; ++axis) {
      if (distance == strides[axis] && point[axis] + 1 < extent[axis]) return centre_slot + slot_steps[axis];
      if (distance == -strides[axis] && point[axis] > 0) return centre_slot - slot_steps[axis];
    }
    return -1;
  }

  Real *put(int slot, const Triple &point, Real value)
  {
    return &(entries_.line(slot, {0, point[1], point[2]})[point[0]] = value);
  }

  void read_remote_entries(const Triple &point, Index row)
  {
    const CompressedRows &remote = *rows_.remote();
    for (Index e = remote.starts[row]; e < remote.starts[row + 1]; ++e)
      store(point, grid_.point_of_row(rows_.ghost_columns()[remote.columns[e]], ownership_), remote.values[e]);
  }

  Real *store(const Triple &point, const Triple &column, Real value)
  {
    if (value == 0 && zeros_ == StoredZeros::Ignore) return nullptr;
    if (!std::isfinite(value) && !not_finite_) not_finite_ = "NaN or Inf in the row of grid point " + grid_.name(point);
    const Triple global = grid_.box.start + point;
    const auto offset = offset_between(global, column, grid_.size);
    if (!offset) {
      if (!too_far_ && value != 0)
        too_far_ = "point " + grid_.name(point) + " is coupled to " + grid_.name(column - grid_.box.start);
      return nullptr;
    }
    for (int axis = 0; axis < 3; ++axis)
      if (global[axis] + (*offset)[axis] != column[axis]) grid_.periodic[axis] = true;
    return put(slot_of(*offset), point, value);
  }

  Grid grid_;
  EntryStore entries_;
  const LocalRows &rows_;
  StoredZeros zeros_;
  const PetscInt *ownership_ = nullptr;
  std::vector<Real *> previous_; // the lines to which the latest row's entries went; null for a zero that was left out
  std::optional<std::string> too_far_, not_finite_;
};

} // namespace

std::variant<Stencil, NotAStencil> read_stencil(DM dm, Mat matrix, Structure &structure, StoredZeros zeros,
                                                Storage storage)
{
  const ScopedEvent event(Event::ReadStencil);
  require_square(matrix);
  const LocalRows rows(matrix);
  auto found = find_grid(dm, matrix, rows);
  if (auto *failure = std::get_if<NotAStencil>(&found)) return std::move(*failure);
  std::get<Grid>(found).structure = &structure;
  return StencilReader(std::get<Grid>(std::move(found)), matrix, rows, zeros, storage).finish();
}

std::variant<Stencil, NotAStencil> read_stencil(PC pc, Mat matrix, StoredZeros zeros, Storage storage)
{
  DM dm = nullptr;
  GS_CALL(PCGetDM(pc, &dm));
  return read_stencil(dm, matrix, state_of(pc).structure, zeros, storage);
}

Stencil require_stencil(PC pc, Mat matrix)
{
  PCType type = nullptr;
  GS_CALL(PCGetType(pc, &type));
  auto result = read_stencil(pc, matrix);
  if (const auto *failure = std::get_if<NotAStencil>(&result))
    GS_FAIL(comm_of(pc), PETSC_ERR_SUP, "-pc_type %s needs the grid lines of the matrix, but %s. %s", type,
            failure->reason.c_str(), failure->remedy.c_str());
  return std::get<Stencil>(std::move(result));
}

} // namespace gridsweep
