// Moves pieces of a batch of lines between a view and the L1 cache, where the lines lie side by side. Highway includes
// this file once per SIMD target.
#if defined(GRIDSWEEP_TILES_INL_H) == defined(HWY_TARGET_TOGGLE)
  #ifdef GRIDSWEEP_TILES_INL_H
    #undef GRIDSWEEP_TILES_INL_H
  #else
    #define GRIDSWEEP_TILES_INL_H
  #endif

  #include "kernels/lines.h"
  #include "kernels/simd-inl.h"

  #include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gridsweep::HWY_NAMESPACE {

constexpr Index tile_length = LineSet::tile_length;
using Row = Real[LineSet::max_width];
using Tile = Row[tile_length];

inline Index tile_count(Index positions) { return (positions + tile_length - 1) / tile_length; }

/// Positions [first, first + length) of one batch.
struct TileRange {
  TileRange(const LineSet &set, const LineBatch &of, Index number, Index positions)
      : lines(set), batch(of), first(number * tile_length), length(std::min(tile_length, positions - first))
  {
  }

  const LineSet &lines;
  const LineBatch &batch;
  Index first;
  Index length;

  /// The tile as it lies in a view: one contiguous row per position or, for lines along x, per line.
  template <class T>
  struct Rows {
    T *data;
    Index stride;
    T *operator[](Index row) const { return data + row * stride; }
  };

  template <class T>
  Rows<T> in(const BasicView<T> &view) const
  {
    if (!view) return {nullptr, 0};
    return {view.at(batch.origin) + first * view.stride[lines.axis], view.stride[std::max(lines.axis, 1)]};
  }

  /// How much of the tile whole transposed squares cover.
  Index square_length() const { return length / lanes * lanes; }
  Index square_width() const { return batch.width / lanes * lanes; }
};

/// The hardware does not foresee the short, strided rows of a tile, so the arithmetic loops request those of a later
/// one, a cache line per vector. Requesting them all at once would stall.
class Lookahead {
public:
  /// `direction` is 1 on the way up a line, and -1 on the way back.
  Lookahead(const TileRange &range, const ConstView &view, Index direction)
  {
    if (!view) return;
    const LineSet &lines = range.lines;
    const Real *origin = view.at(range.batch.origin);
    if (lines.axis != 0) {
      const Index first = range.first + 2 * direction * tile_length;
      if (first < 0 || first + tile_length > lines.length) return;
      start_ = origin + first * view.stride[lines.axis];
      position_step_ = view.stride[lines.axis];
      line_step_ = 1;
      return;
    }
    // Memory serves a few long pieces faster than many short ones, so the lines take turns to fetch eight tiles.
    constexpr Index piece = 8 * tile_length;
    Index first = (range.first / piece + 2 * direction) * piece;
    Index line = range.first / tile_length % 8 * range.batch.width / 8;
    if (first < 0 || first >= lines.length) {
      line += range.batch.width;
      first -= direction * ((lines.length + piece - 1) / piece * piece);
    }
    start_ = origin + line * view.stride[1] + first;
    position_step_ = tile_length;
    line_step_ = view.stride[1] / 8;
  }

  void request(Index i, Index j) const
  {
    if (start_) __builtin_prefetch(start_ + i * position_step_ + j * line_step_, 0, 2);
  }

private:
  const Real *start_ = nullptr;
  Index position_step_ = 0, line_step_ = 0;
};

HWY_INLINE void load_tile(const TileRange &range, const Scaled &source, Tile &tile)
{
  const auto values = range.in(source.values), scale = range.in(source.scale);
  const auto load = [&](auto tag, Index row, Index column) HWY_ATTR {
    const auto value = hn::LoadU(tag, values[row] + column);
    return scale.data ? value * hn::LoadU(tag, scale[row] + column) : value;
  };
  const Index width = range.batch.width;
  if (range.lines.axis != 0) {
    for (Index i = 0; i < range.length; ++i)
      for_each_vector(width, [&](auto tag, Index j) HWY_ATTR { hn::Store(load(tag, i, j), tag, &tile[i][j]); });
    return;
  }
  for (Index j = 0; j < range.square_width(); j += lanes)
    for (Index i = 0; i < range.square_length(); i += lanes) {
      hn::Vec<Wide> square[lanes];
      for (Index r = 0; r < lanes; ++r) square[r] = load(Wide(), j + r, i);
      transpose(Wide(), square);
      for (Index r = 0; r < lanes; ++r) hn::Store(square[r], Wide(), &tile[i + r][j]);
    }
  for (Index i = 0; i < range.length; ++i)
    for (Index j = i < range.square_length() ? range.square_width() : 0; j < width; ++j)
      tile[i][j] = hn::GetLane(load(Single(), j, i));
}

HWY_INLINE void store_tile(const TileRange &range, const Tile &tile, const LineOutput &output)
{
  const auto values = range.in(output.values);
  const auto addend = range.in(output.addend), scale = range.in(output.scale);
  const Real weight = output.weight;
  const auto store = [&](auto tag, auto value, Index row, Index column) HWY_ATTR {
    value = value * hn::Set(tag, weight);
    if (addend.data) value = value + hn::LoadU(tag, addend[row] + column);
    if (scale.data) value = value * hn::LoadU(tag, scale[row] + column);
    hn::StoreU(value, tag, values[row] + column);
  };
  const Index width = range.batch.width;
  if (range.lines.axis != 0) {
    for (Index i = 0; i < range.length; ++i)
      for_each_vector(width, [&](auto tag, Index j) HWY_ATTR { store(tag, hn::Load(tag, &tile[i][j]), i, j); });
    return;
  }
  for (Index j = 0; j < range.square_width(); j += lanes)
    for (Index i = 0; i < range.square_length(); i += lanes) {
      hn::Vec<Wide> square[lanes];
      for (Index r = 0; r < lanes; ++r) square[r] = hn::Load(Wide(), &tile[i + r][j]);
      transpose(Wide(), square);
      for (Index r = 0; r < lanes; ++r) store(Wide(), square[r], j + r, i);
    }
  for (Index i = 0; i < range.length; ++i)
    for (Index j = i < range.square_length() ? range.square_width() : 0; j < width; ++j)
      store(Single(), hn::Set(Single(), tile[i][j]), j, i);
}

} // namespace gridsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
