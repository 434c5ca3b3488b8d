#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

namespace parley::test {

/// All that a random test case is made from. A smaller size gives a smaller case.
struct Case {
  std::uint64_t seed = 0;
  std::size_t size = 1;
};

/// Fails the current test with a shrunk case if `property` throws. The cases are the same in every run, and
/// the environment variable PARLEY_TEST_SCALE multiplies `count`.
void for_all(int count, const std::function<void(const Case&)>& property);

/// For use inside a property: throws unless `holds`.
void require(bool holds, const std::string& claim);

/// Counts kinds of cases, so that a property cannot pass by never meeting the hard ones.
class Tally {
 public:
  void count(const std::string& kind, bool occurred = true) { counts_[kind] += occurred ? 1 : 0; }
  void expect_at_least(const std::map<std::string, int>& least);

 private:
  std::map<std::string, int> counts_;
};

}  // namespace parley::test
