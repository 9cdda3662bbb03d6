// Iteration counts from the papers.
#pragma once

#include "problems/groundwater.h"

#include <string>

namespace testing {

/// Holter, Navon and Oppe, tables 8 to 13: EXPNA and then EXPNC, each for n = 63, 127 and 255.
using HolterRow = std::array<PetscInt, 6>;
inline constexpr std::array<PetscInt, 3> holter_sizes{63, 127, 255};

enum class Scaling { Inside, Outside }; // whether the preconditioner or the application scales the system

/// CG's iterations under the paper's stopping rule.
PetscInt holter_iterations(problems::Aquifer aquifer, PetscInt n, Scaling scaling, const std::string &options);

void check_holter_row(const HolterRow &published, PetscInt tolerance, Scaling scaling, const std::string &options);

} // namespace testing
