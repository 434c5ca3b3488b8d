#pragma once

// Whoever includes this links GoogleTest and RapidCheck; parley::library needs neither.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <parley/parley.hpp>

namespace parley::inline v1 {

/// `EXPECT_TRUE(parley::conforms(protocol, {{"B", actor}}))`: `fuzz` on one thread, as an assertion. The seed is
/// that of `options`, or else RapidCheck's, which `RC_PARAMS` sets for all the properties of a test program.
inline testing::AssertionResult conforms(const ProtocolPtr& protocol, const Actors& actors,
                                         const Options& options = {}) {
  Options seeded = options;
  seeded.seed = options.seed.value_or(rc::detail::configuration().testParams.seed % (std::uint64_t{1} << 53U));
  seeded.threads = 1;
  const Result result = fuzz(protocol, actors, seeded);
  if (result) return testing::AssertionSuccess() << "\n" << result.text;
  return testing::AssertionFailure() << "\n"
                                     << result.text << "Repeat with RC_PARAMS=seed=" << *seeded.seed << "\n";
}

}  // namespace parley::inline v1
