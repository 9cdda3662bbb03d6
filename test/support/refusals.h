#pragma once

#include "support/solver.h"

#include <boost/test/unit_test.hpp>

namespace testing {

/// Each of the options, added to `base`, must raise an error that names its first word.
inline void check_refused_by_name(const System &system, const std::string &base,
                                  const std::vector<std::string> &options)
{
  for (const std::string &option : options) {
    const std::string message = error_of([&] { Solver(system, base + " " + option).solve(); });
    BOOST_TEST(contains(message, option.substr(0, option.find(' '))), option << ": " << message);
  }
}

} // namespace testing
