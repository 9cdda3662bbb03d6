#include "grid/read_stencil.h"

#include "petsc/collective.h"
#include "petsc/log.h"
#include "petsc/pc_adapter.h"

#include <cmath>

namespace gridsweep {
namespace {

/// Sorts one rank's entries into fields.
class StencilReader {
public:
  StencilReader(Grid grid, Mat matrix, const LocalRows &rows, StoredZeros zeros)
      : grid_(std::move(grid)), layout_(grid_), rows_(rows), zeros_(zeros)
  {
    GS_CALL(MatGetOwnershipRanges(matrix, &ownership_));
    const Triple &extent = grid_.box.extent;
    Index row = 0;
    for_each_line(extent, [&](const Triple &first) {
      read_line(first, row);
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

    std::array<int, slot_count + 3> used{};
    for (int slot = 0; slot < slot_count; ++slot) used[slot] = fields_[slot] || fields_[opposite(slot)];
    for (int axis = 0; axis < 3; ++axis) used[slot_count + axis] = grid_.periodic[axis];
    GS_MPI(MPI_Allreduce(MPI_IN_PLACE, used.data(), static_cast<int>(used.size()), MPI_INT, MPI_MAX, grid_.comm));
    for (int slot = 0; slot < slot_count; ++slot)
      if (used[slot] || slot == centre_slot) field(slot);
    for (int axis = 0; axis < 3; ++axis) grid_.periodic[axis] = used[slot_count + axis] != 0;
    return Stencil(std::move(grid_), std::move(fields_));
  }

private:
  /// Where an entry of the previous row went. Away from the ends of a line the next row is most likely the same.
  struct Destination {
    Index distance;
    Real *line; // null for an explicit zero, which may be anywhere
  };

  Field &field(int slot)
  {
    if (!fields_[slot]) fields_[slot] = Field(layout_);
    return fields_[slot];
  }

  void read_line(Triple point, Index row)
  {
    const Index length = grid_.box.extent[0];
    for (point[0] = 0; point[0] < length; ++point[0], ++row) {
      const bool like_previous = point[0] > 1 && point[0] < length - 1;
      if (!like_previous || !repeat_row(point[0], row)) read_row(point, row);
      if (rows_.remote()) read_remote_entries(point, row);
    }
  }

  bool repeat_row(Index i, Index row) const
  {
    const CompressedRows &own = rows_.own();
    if (own.starts[row + 1] - own.starts[row] != static_cast<Index>(previous_.size())) return false;
    const PetscInt *column = own.columns + own.starts[row];
    const PetscScalar *value = own.values + own.starts[row];
    for (const Destination &destination : previous_) {
      if (*column++ - row != destination.distance || !std::isfinite(*value)) return false;
      if (destination.line) destination.line[i] = *value;
      else if (*value != 0) return false;
      ++value;
    }
    return true;
  }

  void read_row(const Triple &point, Index row)
  {
    const CompressedRows &own = rows_.own();
    previous_.clear();
    for (Index e = own.starts[row]; e < own.starts[row + 1]; ++e) {
      Real *entry = store(point, grid_.box.start + point_number(own.columns[e], grid_.box.extent), own.values[e]);
      previous_.push_back({own.columns[e] - row, entry ? entry - point[0] : nullptr});
    }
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
    return &(field(slot_of(*offset))(point) = value);
  }

  Grid grid_;
  Layout layout_;
  const LocalRows &rows_;
  StoredZeros zeros_;
  const PetscInt *ownership_ = nullptr;
  Stencil::Fields fields_;
  std::vector<Destination> previous_;
  std::optional<std::string> too_far_, not_finite_;
};

} // namespace

std::variant<Stencil, NotAStencil> read_stencil(DM dm, Mat matrix, Structure &structure, StoredZeros zeros, Storage storage)
{
  const ScopedEvent event(Event::ReadStencil);
  require_square(matrix);
  const LocalRows rows(matrix);
  auto found = find_grid(dm, matrix, rows);
  if (auto *failure = std::get_if<NotAStencil>(&found)) return std::move(*failure);
  std::get<Grid>(found).structure = &structure;
  auto r = StencilReader(std::get<Grid>(std::move(found)), matrix, rows, zeros).finish();
  if (storage == Storage::Shared && r.index() == 0) std::get<0>(r).share();
  return r;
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
