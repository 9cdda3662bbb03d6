#include "kernels/target.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/target.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace gridsweep::HWY_NAMESPACE {

const char *target_name() { return hwy::TargetName(HWY_TARGET); }

} // namespace gridsweep::HWY_NAMESPACE

#if HWY_ONCE
namespace gridsweep {

HWY_EXPORT(target_name);

std::string describe_path(const std::string &path)
{
  return path + " path, SIMD target " + HWY_DYNAMIC_DISPATCH(target_name)();
}

} // namespace gridsweep
#endif
