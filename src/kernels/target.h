#pragma once

#include <string>

namespace gridsweep {

/// For -ksp_view: the name of a path, and the instruction set to which the kernels dispatch on this processor.
std::string describe_path(const std::string &path);

} // namespace gridsweep
