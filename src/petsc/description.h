#pragma once

#include "petsc/error.h"

#include <string>
#include <vector>

namespace gridsweep {

/// Lines for -ksp_view.
using Description = std::vector<std::string>;

/// The viewer must be ASCII.
inline void print(PetscViewer viewer, const char *title, const Description &lines)
{
  GS_CALL(PetscViewerASCIIPrintf(viewer, "  %s\n", title));
  for (const std::string &line : lines) GS_CALL(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
}

} // namespace gridsweep
