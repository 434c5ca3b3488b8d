#pragma once

#include "monitor/otlp/spans.hpp"
#include "protocol/protocol.hpp"

#include <map>

namespace parley {

/// A shared table for spans without a map: a service is a role, and a span's name a label.
class SpanNames {
 public:
  /// Throws `Error` if the protocol reads values, which only a map can give.
  explicit SpanNames(const Protocol& protocol);

  /// By its exact name, or else whatever the case, dashes and underscores.
  [[nodiscard]] std::optional<RoleId> role_of(std::string_view service) const;
  /// Nothing if the protocol has no such label. The peer is `no_role` if there are several.
  [[nodiscard]] std::optional<Event> event_of(RoleId role, const Span& span) const;

 private:
  std::map<std::string, RoleId, std::less<>> roles_;
  std::map<std::string, std::vector<Event>, std::less<>> sends_;  // by label, one for each channel
};

}  // namespace parley
