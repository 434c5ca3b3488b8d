#include "tests/support/property.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <vector>

#include "base/random.hpp"

namespace parley::test {

static std::ostream& operator<<(std::ostream& out, const Case& made) {
  return out << "seed " << made.seed << ", size " << made.size;
}

namespace {

constexpr std::size_t largest_size = 8;

int scale() {
  const char* text = std::getenv("PARLEY_TEST_SCALE");
  return text == nullptr ? 1 : std::max(1, std::stoi(text));
}

/// One seed seldom fails at two sizes, so each smaller size is tried with many.
rc::Seq<Case> smaller_cases(const Case& failed) {
  constexpr std::uint64_t seeds_per_size = 200;
  std::vector<Case> cases;
  for (std::size_t size = 1; size < failed.size; ++size) {
    for (std::uint64_t i = 0; i < seeds_per_size; ++i) cases.push_back({derive_seed(failed.seed, i), size});
  }
  return rc::seq::fromContainer(std::move(cases));
}

rc::Shrinkable<Case> any_case(rc::Random random, int /*size*/) {
  return rc::shrinkable::shrinkRecur(Case{random.next(), 1 + random.next() % largest_size}, &smaller_cases);
}

}  // namespace

void for_all(int count, const std::function<void(const Case&)>& property) {
  // `rc::check` would take its seed, and cases to skip, from the environment.
  rc::detail::TestParams params;
  params.seed = 1;
  params.maxSuccess = count * scale();
  rc::detail::TestListenerAdapter silent;
  const rc::detail::TestResult result = rc::detail::checkProperty(
      rc::detail::toProperty([&] { property(*rc::Gen<Case>(&any_case)); }), {}, params, silent, {});
  if (result.is<rc::detail::SuccessResult>()) return;
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  ADD_FAILURE() << message.str();
}

void require(bool holds, const std::string& claim) {
  if (!holds) throw std::runtime_error("expected: " + claim);
}

void Tally::expect_at_least(const std::map<std::string, int>& least) {
  if (testing::Test::HasFailure()) return;
  for (const auto& [kind, count] : least) {
    testing::Test::RecordProperty(kind, counts_[kind]);
    EXPECT_GE(counts_[kind], count) << "too few cases of this kind: " << kind;
  }
}

}  // namespace parley::test
