#pragma once

#include "repair/meaning.hpp"
#include "repair/plan.hpp"

namespace parley::repairing {

/// What stands for a label in a format that has none. A negative number is the least likely to be anything else.
constexpr std::int64_t number_for(std::uint16_t label) { return -101 - std::int64_t{label}; }

/// Turns plans into messages whose labels say what they mean, and are no word of the old text.
class Labeller {
 public:
  explicit Labeller(const Survey& survey);

  struct Written {
    std::vector<NewMessage> messages;
    std::vector<std::size_t> addition_of;  ///< by message
  };
  [[nodiscard]] Written write(const Plan& plan) const;
  [[nodiscard]] Meaning meaning_of(const Plan& plan, std::size_t index) const;

 private:
  [[nodiscard]] Meaning about(Meaning::Kind kind, const Transition& step, RoleId role) const;
  [[nodiscard]] std::optional<Meaning> branch_of(const Passage& passage) const;
  [[nodiscard]] std::optional<Meaning> last_deed_of(RoleId role, const Passage& passage) const;
  [[nodiscard]] Meaning next_after(const Passage& passage) const;
  [[nodiscard]] std::optional<Meaning> common_meaning(
      const Site& site, const std::function<std::optional<Meaning>(const Passage&)>& meaning_at) const;
  [[nodiscard]] std::string spoken_name(const Site& site, NameId name) const;
  [[nodiscard]] std::string unused(const std::string& word, const std::set<std::string>& taken = {}) const;

  const Survey& survey_;
  std::set<std::string> words_;
};

}  // namespace parley::repairing
