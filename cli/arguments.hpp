#pragma once

#include "protocol/protocol.hpp"
#include "runtime/net/peers.hpp"
#include "simulator/shard.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace parley::cli {

/// Everything that a command line can say, checked already. What is left out takes the command's own default.
struct Arguments {
  std::string protocol_file;  ///< for `replay`, the saved failure, which holds its protocol
  std::string protocol_name;
  std::vector<std::string> import_paths;
  std::vector<Parameter> parameters;
  std::vector<std::string> trace_inputs;
  std::optional<std::string> trace_output;
  std::vector<std::string> programs;  ///< each ROLE=COMMAND
  std::optional<std::string> wire_file;
  std::vector<std::string> addresses;  ///< each ROLE=HOST:PORT, as is the next
  std::vector<std::string> listens;
  std::optional<std::string> reset;
  std::optional<std::string> transport;
  std::optional<std::string> save;
  std::optional<std::string> output;
  std::optional<std::string> junit;
  std::optional<std::string> html;
  std::optional<std::string> mermaid;
  std::optional<std::string> role;
  std::optional<std::string> peers;
  std::optional<Address> listen;
  std::optional<std::string> network;
  std::optional<std::string> session_key;
  std::optional<std::string> map_file;
  std::vector<std::string> only_roles;  ///< each a list with commas
  std::optional<double> idle;
  std::optional<std::uint64_t> max_sessions;
  std::string format = "text";
  std::size_t strategy = 0;  ///< an index into `strategy_names()`
  std::optional<std::string> values;
  std::optional<std::string> trace_folder;
  std::optional<std::string> only_run;
  std::optional<double> time;
  std::optional<double> timeout;
  std::optional<double> reply_timeout;
  std::optional<double> shrink_time;
  std::optional<double> repair_time;
  std::optional<double> wait;
  std::optional<std::uint64_t> seed;
  std::optional<std::uint64_t> runs;
  std::optional<std::uint64_t> max_steps;
  std::optional<std::uint64_t> delay;
  std::optional<unsigned> threads;
  std::optional<unsigned> bound;
  std::optional<unsigned> alternatives;
  std::optional<Shard> shard;
  bool existing_channels = false;
  bool global = false;
  bool complete = false;
  bool restart = false;
  bool arrivals = false;
  bool sends_only = false;
  bool explain = false;
  bool follow = false;
  bool skip_started = false;
  bool json_lines = false;
  bool json = false;
  bool stats = false;
};

}  // namespace parley::cli
