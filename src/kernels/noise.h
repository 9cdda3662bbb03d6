#pragma once

#include "kernels/view.h"

#include <cstdint>

namespace gridsweep {

/// A pseudo-random value in [-1, 1) for each number. Unlike PetscRandom it does not depend on who draws it, so what a
/// method derives from it is the same on any number of ranks.
inline Real noise(Index number)
{
  std::uint64_t bits = (static_cast<std::uint64_t>(number) + 1) * 0x9e3779b97f4a7c15U; // SplitMix64
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return static_cast<Real>(static_cast<std::int32_t>(bits >> 32U)) * static_cast<Real>(0x1p-31);
}

} // namespace gridsweep
