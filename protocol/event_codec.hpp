#pragma once

#include "base/json/document.hpp"
#include "base/json/writer.hpp"
#include "protocol/protocol.hpp"

#include <string>
#include <unordered_map>
#include <unordered_set>

namespace parley {

/// Events and messages as JSON, the same in traces, saved failures, the line protocol and on TCP.
/// It is one of the protocol's shared tables.
class EventCodec {
 public:
  explicit EventCodec(const Protocol& protocol);

  [[nodiscard]] RoleId read_role(const JsonDocument& json, const JsonNode& node) const;
  /// From an array in which a family stands for its members. The result is sorted.
  void read_roles(const JsonDocument& json, const JsonNode& node, std::vector<RoleId>& roles) const;
  /// From the keys `label`, `values` and `types` of `object`.
  [[nodiscard]] Message read_message(const JsonDocument& json, const JsonNode& object, RoleId from,
                                     RoleId to) const;
  [[nodiscard]] Event read_event(const JsonDocument& json, const JsonNode& object) const;
  /// The protocol's message of that shape, or a foreign one; nothing if only `types` could tell which.
  [[nodiscard]] std::optional<Message> resolve(RoleId from, RoleId to, Signature spelling, Values values) const;

  [[nodiscard]] const Json& role_json(RoleId role) const { return role_names_[role]; }
  /// Adds `label`, `values`, and `types` where the values do not show them.
  JsonObject& add_message(JsonObject& object, const Message& message) const;
  [[nodiscard]] JsonObject event_json(const Event& event) const;

 private:
  [[nodiscard]] bool fits(SignatureId signature, const Values& values) const;
  void refuse_huge_integers(const JsonDocument& json, const JsonNode& values, const std::string& label) const;

  const Protocol& protocol_;
  std::unordered_map<std::string, RoleId> roles_;
  std::unordered_map<std::string, std::vector<SignatureId>> by_label_;
  std::unordered_set<std::uint64_t> used_on_channel_;
  std::vector<std::vector<Type>> types_;
  std::vector<bool> needs_types_;
  std::vector<Json> role_names_;
};

}  // namespace parley
