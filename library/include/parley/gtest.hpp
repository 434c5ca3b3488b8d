#pragma once

// Whoever includes this links GoogleTest and RapidCheck; parley::library needs neither.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <climits>
#include <functional>
#include <optional>
#include <parley/parley.hpp>
#include <sstream>

namespace parley::inline v1 {
namespace detail {

/// Searching by seed is fast, and shrinking the decisions gives short runs.
inline rc::Gen<Trial> trials(std::function<Trial(std::uint64_t)> source) {
  return [source = std::move(source)](const rc::Random& random, int /*size*/) {
    return rc::shrinkable::shrinkRecur(source(rc::Random(random).next()), [](const Trial& trial) {
      return rc::seq::mapMaybe(rc::seq::range<std::size_t>(0, trial.edit_count()), [trial](std::size_t edit) {
        const std::optional<Trial> simpler = trial.edited(edit);
        return simpler ? rc::Maybe<Trial>(*simpler) : rc::Maybe<Trial>();
      });
    });
  };
}

}  // namespace detail

/// `EXPECT_TRUE(parley::conforms(protocol, {{"B", actor}}))`. RapidCheck generates and shrinks the runs.
/// The seed is that of `options`, or else RapidCheck's own, which `RC_PARAMS` can set.
inline testing::AssertionResult conforms(const ProtocolPtr& protocol, const Actors& actors,
                                         const Options& options = {}) {
  const rc::Gen<detail::Trial> runs = detail::trials(detail::Trial::source(protocol, actors, options));
  rc::detail::TestParams params = rc::detail::configuration().testParams;
  params.seed = options.seed.value_or(params.seed % (std::uint64_t{1} << 53U));
  params.maxSuccess = static_cast<int>(std::min<std::uint64_t>(options.runs, INT_MAX / 100));

  // Every shrink that is offered fails, so the last failure is the simplest.
  std::optional<detail::Trial> simplest;
  const auto property = [&] {
    const detail::Trial trial = *runs;
    if (!trial.passed()) simplest = trial;
    return trial.passed();
  };
  const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata(), params);
  if (result.is<rc::detail::SuccessResult>()) return testing::AssertionSuccess();

  std::ostringstream report;
  if (simplest) {
    report << simplest->result().text;
  } else {
    rc::detail::printResultMessage(result, report);
  }
  return testing::AssertionFailure() << "\n"
                                     << report.str() << "Repeat with RC_PARAMS=seed=" << params.seed << "\n";
}

}  // namespace parley::inline v1
