#pragma once

#include "protocol/patterns/json_pattern.hpp"
#include "protocol/patterns/json_template.hpp"
#include "runtime/wire/frames/frame.hpp"

#include <deque>
#include <forward_list>

namespace parley {

/// The frames that wait on a connection, as shapes look at them. The first is parsed as JSON at most once.
class FrameView {
 public:
  explicit FrameView(const std::deque<WireFrame>& frames) : frames_(frames) {}

  [[nodiscard]] const std::deque<WireFrame>& frames() const { return frames_; }
  /// Null if it is no JSON.
  const JsonNode* json();
  /// Keeps a text for as long as the view lives.
  std::string_view keep(std::string text) { return kept_.emplace_front(std::move(text)); }

 private:
  const std::deque<WireFrame>& frames_;
  std::optional<JsonDocument> json_;
  bool is_json_ = false;
  std::forward_list<std::string> kept_;
};

/// What a message looks like on the wire. Of each list any entry matches, and the first is written.
struct Shape {
  /// Text has a pattern for each of its lines, where frames are lines, and otherwise just one.
  using Lines = std::vector<TextPattern>;
  struct Fit {
    std::size_t frames = 0;  ///< that it takes; 0 if it does not match
    bool may_grow = false;   ///< it may match once more lines have come
  };

  std::vector<Lines> texts;
  std::vector<JsonPattern> jsons;
  std::optional<JsonTemplate> json_to_write;
  std::vector<std::string> methods;
  std::vector<TextPattern> paths;
  std::vector<unsigned> statuses;
  std::vector<std::pair<std::string, TextPattern>> headers;
  bool closes = false;

  /// Fills `captures` by slot.
  Fit match(FrameView& view, std::vector<Capture>& captures) const;
  /// `values` are by slot. Nothing if one of them would break the frame.
  [[nodiscard]] std::optional<std::deque<WireFrame>> written(std::span<const Value> values,
                                                             const Carriage& carriage, Side sender) const;
};

}  // namespace parley
