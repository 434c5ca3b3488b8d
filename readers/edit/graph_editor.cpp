#include "readers/edit/graph_editor.hpp"

#include "protocol/value_access.hpp"
#include "readers/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

bool is_small_number(const std::string& name) {
  constexpr std::size_t most_digits = 15;
  return !name.empty() && name.size() <= most_digits && name.find_first_not_of("0123456789") == std::string::npos;
}

/// A guard can name it.
bool is_word(const std::string& name) try {
  const Scanner scanner(name, {});
  return scanner.at_word() && scanner.at(name);
} catch (const PlacedError&) {
  return false;
}

}  // namespace

GraphEditor::GraphEditor(const Protocol& protocol) : protocol_(protocol) {
  for (const State& state : protocol.states) {
    names_.insert(state.name);
    if (!is_small_number(state.name)) first_free_number_.reset();
    if (first_free_number_)
      first_free_number_ = std::max<std::uint64_t>(*first_free_number_, std::stoull(state.name) + 1);
  }
}

void GraphEditor::list_spots() {
  Spot usual{.roles = std::make_shared<const std::vector<std::string>>(protocol_.roles),
             .plain = protocol_.roles.size()};
  for (const Register& each : protocol_.registers) {
    if (is_word(each.name) && (has_labels() || each.initial.type() == Type::integer))
      usual.values.push_back({each.name, std::string(name_of(each.initial.type()))});
  }
  const auto add = [&](Position::Kind kind, std::vector<const Mention*> mentions) {
    positions_.push_back({kind, std::move(mentions)});
    spots.push_back(usual);
  };
  std::map<std::string, std::vector<const Mention*>> ways_in;
  std::map<std::string, std::size_t> ways_out;
  for (const Mention& target : targets_) {
    add(Position::Kind::after, {&target});
    ways_in[target.state].push_back(&target);
  }
  for (const auto& [state, mentions] : ways_in) {
    if (mentions.size() > 1) add(Position::Kind::state, mentions);
  }
  for (const auto& [source, sender] : sources_) ++ways_out[source.state];
  for (const auto& [source, sender] : sources_) {
    if (ways_out[source.state] < 2) continue;
    add(Position::Kind::ahead, {&source});
    spots.back().opener = protocol_.role_named(sender);
  }
}

std::string GraphEditor::fresh_state(const std::string& like, std::size_t& made) const {
  for (;;) {
    std::string name =
        first_free_number_ ? std::to_string(*first_free_number_ + made++) : fmt::format("{}_{}", like, ++made);
    if (!names_.contains(name)) return name;
  }
}

std::vector<TextEdit> GraphEditor::edits_for(std::span<const NewMessage> messages) const {
  std::map<std::pair<Position::Kind, std::size_t>, std::vector<std::size_t>> by_spot;
  for (std::size_t i = 0; i < messages.size(); ++i)
    by_spot[{positions_[messages[i].spot].kind, messages[i].spot}].push_back(i);
  std::vector<TextEdit> edits;
  std::map<const Mention*, std::string> renamed;
  std::size_t made = 0;
  // Those of a state come first, since the messages after one transition lead on to them.
  for (const auto& [key, chain] : by_spot) {
    const Position& position = positions_[key.second];
    const Mention& mention = *position.mentions.back();
    std::vector<std::string> states(chain.size());
    for (std::string& state : states) state = fresh_state(mention.state, made);
    const bool is_ahead = position.kind == Position::Kind::ahead;
    states.insert(is_ahead ? states.begin() : states.end(),
                  renamed.try_emplace(&mention, mention.state).first->second);
    for (const Mention* each : position.mentions) renamed[each] = is_ahead ? states.back() : states.front();
    for (std::size_t i = 0; i < chain.size(); ++i)
      edits.push_back(new_transition(mention.transition, states[i], states[i + 1], messages[chain[i]], chain[i]));
  }
  for (const auto& [mention, state] : renamed) edits.push_back({mention->begin, mention->end, spelling_of(state)});
  sort_edits(edits);
  return edits;
}

}  // namespace parley
