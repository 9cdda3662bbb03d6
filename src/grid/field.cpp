#include "grid/field.h"

namespace gridsweep {

Layout::Layout(const Triple &box_extent, const std::array<bool, 3> &ghosted, Index ghost_depth) : extent(box_extent)
{
  for (int axis = 0; axis < 3; ++axis) depth[axis] = ghosted[axis] ? ghost_depth : 0;
  // Rows start on a cache line, unless they are so short that the padding would outweigh them.
  const Index alignment = extent[0] >= 32 ? 8 : 1;
  const auto aligned = [&](Index count) { return (count + alignment - 1) / alignment * alignment; };
  const Triple padded = extent + depth + depth;
  stride = {1, aligned(padded[0]), aligned(padded[0]) * padded[1]};
  constexpr Index slack = 40; // two vectors may be read across either end
  origin = slack + aligned(dot(depth, stride));
  size = origin - dot(depth, stride) + stride[2] * padded[2] + slack;
}

} // namespace gridsweep
