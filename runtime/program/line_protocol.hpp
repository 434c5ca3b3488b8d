#pragma once

#include "protocol/event_codec.hpp"
#include "runtime/program/program.hpp"

namespace parley {

/// The lines that pass between parley and the program of one role. It does no I/O.
class LineProtocol {
 public:
  LineProtocol(const Protocol& protocol, RoleId role, Time time = Time::simulated);

  /// Throws a `ProgramFault` that quotes `line` if it is not a request, or `ValueOverflow`.
  void parse(std::string_view line, Request& request);

  /// Each appends one whole line.
  void append_start(std::string& out, std::uint64_t seed) const;
  void append_message(std::string& out, RoleId from, const Message& message);
  void append_timeout(std::string& out, RoleId from) const;
  static void append_choice(std::string& out, std::int64_t value);
  static void append_stop(std::string& out);

 private:
  void read_request(const JsonNode& object, Request& request) const;
  [[nodiscard]] bool needs_more_than_64_bits(const JsonNode& send, RoleId to) const;
  void read_receive(const JsonNode& object, Request& request) const;

  void read_timeout(const JsonNode& object, Request& request) const;

  const EventCodec& codec_;
  RoleId role_;
  std::string name_;
  bool has_timeouts_;
  bool has_arrivals_;
  std::vector<RoleId> others_;
  JsonObject start_;   // all but the seed
  JsonDocument json_;  // these two are kept only for their storage
  JsonObject object_;
};

}  // namespace parley
