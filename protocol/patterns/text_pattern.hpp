#pragma once

#include "base/json/document.hpp"

#include <functional>
#include <memory>
#include <optional>

namespace re2 {
class RE2;
}

namespace parley {

struct Hole {
  enum class Kind : std::uint8_t { text, name, number, flag };  ///< a name is a text that is not empty
  static constexpr std::uint32_t no_slot = UINT32_MAX;

  std::uint32_t slot = no_slot;
  Kind kind = Kind::text;
};

/// What the name between two braces stands for. Throws `std::invalid_argument`, which says why it is none.
using HoleNamer = std::function<Hole(const std::string& name)>;

/// What a hole took. It points into the matched text or document.
struct Capture {
  std::string_view text;
  const JsonNode* value = nullptr;  ///< set for JSON that is not a string
  bool is_taken = false;

  /// The text, or the JSON written out.
  [[nodiscard]] std::string spelling() const;
  /// False if a hole of the same name has taken something else.
  bool take(const Capture& other);
};

/// Whether `text` is digits, with or without a minus sign.
bool is_number(std::string_view text);

/// Text with holes, which must match a whole text. A hole takes as little as it can, but a number all its digits.
class TextPattern {
 public:
  /// From a string of `json`. Throws `Error`.
  TextPattern(const JsonDocument& json, const JsonNode& node, const HoleNamer& namer);

  /// Fills `captures` by slot. It takes linear time.
  bool matches(std::string_view text, std::span<Capture> captures) const {
    return holes_.empty() ? text == literals_.front() : matches_holes(text, captures);
  }
  /// `fill` gives the text of a hole. Nothing is written for `{*}`.
  [[nodiscard]] std::string written(const std::function<std::string(std::uint32_t slot)>& fill) const;
  [[nodiscard]] const std::vector<Hole>& holes() const { return holes_; }
  [[nodiscard]] bool is_one_hole() const {
    return holes_.size() == 1 && literals_[0].empty() && literals_[1].empty();
  }
  /// The first stretch without holes that `text` lacks, given those before it; else nothing. `found` counts those.
  [[nodiscard]] std::string_view first_miss(std::string_view text, std::size_t& found) const;

  /// For a text that does not match though it has all those stretches: what stands where a number or a flag should.
  [[nodiscard]] std::optional<std::string_view> misfit(std::string_view text) const;

 private:
  static constexpr std::size_t most_holes = 64;

  bool matches_holes(std::string_view text, std::span<Capture> captures) const;
  bool split_at_literals(std::string_view text, std::span<std::string_view> parts) const;
  bool split_by_types(std::string_view text, std::span<std::string_view> parts) const;

  std::vector<std::string> literals_{1};  // around the holes, so one more than those
  std::vector<Hole> holes_;
  std::shared_ptr<const re2::RE2> expression_;
};

}  // namespace parley
