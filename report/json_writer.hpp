#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/event_codec.hpp"

namespace parley {

/// Writes one JSON object, with its keys in the order given.
class JsonObject {
 public:
  /// `json` is a JSON value already.
  JsonObject& raw(std::string_view key, std::string_view json);
  JsonObject& text(std::string_view key, std::string_view value) { return raw(key, json_quoted(value)); }
  JsonObject& number(std::string_view key, std::uint64_t value) { return raw(key, std::to_string(value)); }
  JsonObject& flag(std::string_view key, bool value) { return raw(key, value ? "true" : "false"); }
  JsonObject& merge(const JsonObject& other);

  [[nodiscard]] std::string str() const { return "{" + members_ + "}"; }

 private:
  std::string members_;
};

/// A JSON array of what `to_json` makes of each item.
template <class Items, class ToJson>
std::string json_array(const Items& items, ToJson to_json) {
  std::string out = "[";
  for (const auto& item : items) out.append(out.size() > 1 ? "," : "").append(to_json(item));
  return out += ']';
}

std::string trace_json(const Protocol& protocol, std::span<const Event> trace);
/// Sender, receiver, label, payload, guard, file and line.
JsonObject transition_json(const Protocol& protocol, TransitionId id);
std::string transitions_json(const Protocol& protocol, const std::vector<TransitionId>& ids);
std::string values_json(const Values& values);

}  // namespace parley
