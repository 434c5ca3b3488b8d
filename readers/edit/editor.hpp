#pragma once

#include "base/text/edits.hpp"
#include "protocol/protocol.hpp"

#include <memory>

namespace parley {

/// A variable or register whose value a message can carry.
struct NamedValue {
  std::string name;
  std::string type;

  bool operator==(const NamedValue&) const = default;
};

/// A point of a protocol's text at which messages can be written.
struct Spot {
  std::shared_ptr<const std::vector<std::string>> roles;  ///< as they are called there
  std::size_t plain = 0;   ///< so many of those, the first, are just the protocol's roles
  std::size_t ranges = 0;  ///< so many of those, the last, are whole families such as "W[1,N]"
  std::vector<NamedValue> values;
  std::size_t opener = 0;  ///< the role that is likely to have to send first
};

struct NewMessage {
  std::size_t spot = 0;
  std::string sender;
  std::string receiver;
  std::string label;
  const NamedValue* value = nullptr;
  std::string item;         ///< names that value in the payload
  std::int64_t number = 0;  ///< stands for the label where the format has none
};

/// Writes messages into a protocol's first file, in that file's own dialect and layout. It does not know whether
/// the result is a protocol.
class ProtocolEditor {
 public:
  virtual ~ProtocolEditor() = default;

  /// Those of one spot are written in their order. The edit that holds a message has its index as tag.
  [[nodiscard]] virtual std::vector<TextEdit> edits_for(std::span<const NewMessage> messages) const = 0;
  [[nodiscard]] virtual bool has_labels() const { return true; }

  std::vector<Spot> spots;
};

/// The protocol must outlive it.
std::unique_ptr<ProtocolEditor> make_editor(const Protocol& protocol);

}  // namespace parley
