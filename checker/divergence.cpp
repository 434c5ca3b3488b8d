#include "checker/divergence.hpp"

#include <algorithm>

namespace parley {

Divergence::Divergence(const Protocol& protocol, const Violation& violation)
    : assumed(violation.assumed), actual(violation.actual) {
  assumed.push_back(violation.act);
  if (violation.due) actual.push_back(*violation.due);
  const auto same = [&](const Step& x, const Step& y) {
    return x.transition == y.transition && (!protocol.has_data || x.values == y.values);
  };
  common = static_cast<std::size_t>(std::ranges::mismatch(assumed, actual, same).in1 - assumed.begin());
}

}  // namespace parley
