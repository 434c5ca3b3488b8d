#pragma once

#include "readers/edit/editors.hpp"

#include <set>

namespace parley {

/// For a format that lists transitions. Messages go through new states: after one transition, after all that lead
/// to one state, or ahead of one of several that leave a state.
class GraphEditor : public ProtocolEditor {
 public:
  [[nodiscard]] std::vector<TextEdit> edits_for(std::span<const NewMessage> messages) const final;

 protected:
  /// A state's name in the text.
  struct Mention {
    std::size_t begin;
    std::size_t end;
    std::string state;
    std::size_t transition;  ///< new ones are written after this one, counted in the text
  };

  explicit GraphEditor(const Protocol& protocol);
  /// The derived class calls these as it reads: a state that control passes to, and one that `sender` leaves.
  void add_target(Mention target) { targets_.push_back(std::move(target)); }
  void add_source(Mention source, const std::string& sender) { sources_.emplace_back(std::move(source), sender); }
  void list_spots();

  [[nodiscard]] virtual std::string spelling_of(const std::string& state) const = 0;
  [[nodiscard]] virtual TextEdit new_transition(std::size_t after, const std::string& from, const std::string& to,
                                                const NewMessage& message, std::size_t tag) const = 0;
  /// The states' names are all numbers, as new ones will be.
  [[nodiscard]] bool has_numbers() const { return first_free_number_.has_value(); }
  [[nodiscard]] std::string_view text() const { return protocol_.sources.files.front().text(); }

 private:
  struct Position {
    enum class Kind : std::uint8_t { state, after, ahead };
    Kind kind;
    std::vector<const Mention*> mentions;
  };

  [[nodiscard]] std::string fresh_state(const std::string& like, std::size_t& made) const;

  const Protocol& protocol_;
  std::set<std::string> names_;
  std::optional<std::uint64_t> first_free_number_ = 0;
  std::vector<Mention> targets_;
  std::vector<std::pair<Mention, std::string>> sources_;
  std::vector<Position> positions_;  // by spot
};

}  // namespace parley
