#include "simulator/guidance/recipe.hpp"

#include <charconv>

#include "base/random.hpp"
#include "base/text/wording.hpp"

namespace parley {

std::string Recipe::id() const {
  std::string text;
  for (const Leg& leg : legs) {
    text += (text.empty() ? "" : ".") + std::to_string(leg.number + 1);
    if (leg.start > 0 || !leg.goals.empty()) text += "-" + std::to_string(leg.start);
    for (const TransitionId goal : leg.goals) text += "-" + std::to_string(goal);
  }
  return text;
}

Recipe Recipe::from_id(const Protocol& protocol, std::string_view id) {
  const auto require = [&](bool holds) {
    if (!holds)
      throw Error(Error::Kind::error,
                  in_quotes(id) + " is not the id of a run of this protocol; a failure's report gives it");
  };
  Recipe recipe;
  std::size_t field = 0;
  for (const char *at = id.data(), *const end = at + id.size();; ++field) {
    std::uint64_t number = 0;
    const auto [after, fault] = std::from_chars(at, end, number);
    require(fault == std::errc() && number <= max_seed && (field != 0 || number > 0) &&
            (field < 2 || number < protocol.transitions.size()));
    if (field == 0) recipe.legs.push_back({.number = number - 1});
    if (field == 1) recipe.legs.back().start = number;
    if (field > 1) recipe.legs.back().goals.push_back(static_cast<TransitionId>(number));
    if (after == end) break;
    require(*after == '.' || *after == '-');
    if (*after == '.') field = SIZE_MAX;
    at = after + 1;
  }
  require(recipe.legs.front().start == 0 &&
          std::ranges::adjacent_find(recipe.legs, std::greater_equal(), &Leg::start) == recipe.legs.end());
  return recipe;
}

}  // namespace parley
