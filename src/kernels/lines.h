// Tridiagonal solves along one axis of a box, with neighbouring lines in the SIMD lanes.
//
// Pivots are recomputed in every solve. The divisions hide behind the memory traffic, and in return a new shift costs
// neither a factorization nor storage.
#pragma once

#include "kernels/view.h"

#include <vector>

namespace gridsweep {

/// Adjacent lines that are solved together.
struct LineBatch {
  Triple origin;
  Index width;
  Index first_line; // the number of lines in earlier batches
  Index offset;     // into packed coefficients, which are stored [position][line]
};

struct LineSet {
  static constexpr Index max_width = 48;
  static constexpr Index tile_length = 8; // positions that pass through the L1 cache together

  LineSet(const Triple &extent, int line_axis);

  int axis;
  int lane_axis;
  Index length;
  Index count;
  Index packed_size = 0;
  Index pitch = 0; // of the scratch
  Index scratch_size = 0;
  std::vector<LineBatch> batches;
};

/// Packed coefficients. Edge i joins points i - 1 and i, so edges 0 and `length` lead out of the box.
/// Exchanging `lower` and `upper` transposes the matrix; for a symmetric one they may be the same array.
struct Tridiagonal {
  const Real *lower;    // by edge: A(i, i - 1)
  const Real *diagonal; // by point
  const Real *upper;    // by edge: A(i - 1, i)
  Real shift;           // added to the diagonal
};

/// Where a solution x goes: values = scale * (addend + weight * x). The addend and the scale are optional.
struct LineOutput {
  View values;
  Real weight = 1;
  ConstView addend{};
  ConstView scale{};
};

/// The unknowns just before and just after a segment of a line.
struct SegmentEnds {
  Real before;
  Real after;
};

/// An unknown of a segment as a function of the segment's ends.
struct EndFunction {
  Real constant;
  Real before;
  Real after;

  Real operator()(const SegmentEnds &ends) const { return constant + before * ends.before + after * ends.after; }
};

/// All that the rest of a line needs to know about a segment.
struct Segment {
  EndFunction first;
  EndFunction last;
};

/// Copies `positions` values of each line into the packed order.
void pack_lines(const LineSet &lines, ConstView values, Index positions, Real *packed);

/// Gives one Segment per line.
void condense_lines(const LineSet &lines, const Tridiagonal &matrix, const Scaled &rhs, Segment *segments);

/// `ends` has one entry per line, or is null for zeros. The output may overwrite the right-hand side or the addend.
void solve_lines(const LineSet &lines, const Tridiagonal &matrix, const Scaled &rhs, const SegmentEnds *ends,
                 const LineOutput &output, Real *scratch);

} // namespace gridsweep
