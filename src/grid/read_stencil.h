#pragma once

#include "grid/entry_store.h"
#include "grid/find_grid.h"

namespace gridsweep {

enum class StoredZeros { Ignore, Count };

/// Collective. The entries decide which offsets the stencil has and which axes are periodic.
/// `dm` may be null. Throws a Breakdown if an entry is not finite.
std::variant<Stencil, NotAStencil> read_stencil(DM dm, Mat matrix, Structure &structure,
                                                StoredZeros zeros = StoredZeros::Ignore,
                                                Storage storage = Storage::Editable);
/// With the DM and the Structure of one of our PCs.
std::variant<Stencil, NotAStencil> read_stencil(PC pc, Mat matrix, StoredZeros zeros = StoredZeros::Ignore,
                                                Storage storage = Storage::Editable);

/// For a PC type that cannot do without grid lines: raises an error with the remedy if there is no stencil.
Stencil require_stencil(PC pc, Mat matrix);

} // namespace gridsweep
