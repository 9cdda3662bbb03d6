// The 27 offsets of a stencil of width 1, numbered in natural order.
#pragma once

#include "grid/grid.h"

#include <cstdlib>

namespace gridsweep {

constexpr int slot_count = 27;
constexpr int centre_slot = 13;

inline Triple offset_of(int slot) { return {slot % 3 - 1, slot / 3 % 3 - 1, slot / 9 - 1}; }
inline int slot_of(const Triple &offset) { return static_cast<int>(centre_slot + dot(offset, {1, 3, 9})); }
inline int opposite(int slot) { return slot_count - 1 - slot; }
/// 1 for the offsets of a star, more for the edges and corners of a box.
inline Index axes_in(const Triple &offset) { return dot(offset, offset); }

/// The offset that leads from one point to another, possibly around the grid. None if they are not neighbours.
inline std::optional<Triple> offset_between(const Triple &from, const Triple &to, const Triple &size)
{
  Triple offset = to - from;
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(offset[axis]) <= 1) continue;
    if (std::abs(offset[axis]) != size[axis] - 1) return std::nullopt;
    offset[axis] = offset[axis] > 0 ? -1 : 1;
  }
  return offset;
}

} // namespace gridsweep
