#include "readers/edit/graph_editor.hpp"
#include "readers/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

class SproutEditor final : public GraphEditor {
 public:
  explicit SproutEditor(const Protocol& protocol) : GraphEditor(protocol) {
    Scanner in(text(), {});
    add_target(next_state(in));
    std::vector<std::uint32_t> starts;
    starts.reserve(protocol.transitions.size());
    for (const Transition& each : protocol.transitions) starts.push_back(each.place.offset);
    std::ranges::sort(starts);
    for (const std::uint32_t start : starts) {
      while (in.place().offset < start) in.take();
      Mention source = next_state(in);
      add_source(std::move(source), in.word("a role"));
      while (!in.accept("}")) in.take();
      add_target(next_state(in));
      gaps_.emplace_back(text(), in.previous_end().offset, indent_at(text(), start));
    }
    if (!gaps_.empty()) list_spots();
  }

  [[nodiscard]] bool has_labels() const override { return false; }

 private:
  Mention next_state(Scanner& in) const {
    while (!in.accept("(")) in.take();
    const Token name = in.take();
    in.expect(")");
    return {name.place.offset, name.place.offset + name.text.size(), std::string(name.text), gaps_.size()};
  }

  [[nodiscard]] std::string spelling_of(const std::string& state) const override { return state; }

  [[nodiscard]] TextEdit new_transition(std::size_t after, const std::string& from, const std::string& to,
                                        const NewMessage& message, std::size_t tag) const override {
    const std::string value = message.value != nullptr ? message.value->name : std::to_string(message.number);
    return gaps_[after].filled_with(fmt::format("({0}) {1}->{2}:{3}{{{3}={4}}} ({5})", from, message.sender,
                                                message.receiver, message.label, value, to),
                                    tag);
  }

  std::vector<Gap> gaps_;  // after each transition
};

}  // namespace

std::unique_ptr<ProtocolEditor> make_sprout_editor(const Protocol& protocol) {
  return std::make_unique<SproutEditor>(protocol);
}

}  // namespace parley
