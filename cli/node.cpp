#include "report/node.hpp"

#include "base/io/input.hpp"
#include "base/text/wording.hpp"
#include "checker/check.hpp"
#include "cli/commands.hpp"
#include "cli/helper_modules.hpp"
#include "report/flaw.hpp"
#include "report/reasons.hpp"
#include "runtime/program/process.hpp"
#include "simulator/node_referee.hpp"
#include "simulator/verify.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>

namespace parley::cli {
namespace {

[[noreturn]] void refuse(const std::string& cause) { throw Error(Error::Kind::error, cause); }

/// Removes the secret from the environment, so that no program inherits it.
std::string take_token() {
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs yet.
  const char* value = std::getenv("PARLEY_TOKEN");
  std::string token = value == nullptr ? "" : value;
  unsetenv("PARLEY_TOKEN");
  // NOLINTEND(concurrency-mt-unsafe)
  return token;
}

void check_call(const Arguments& arguments) {
  if (!arguments.role) refuse("--role is required\nSee 'parley node --help'.");
  if (!arguments.peers) refuse("--peers is required\nSee 'parley node --help'.");
  if (arguments.network.value_or("fifo") != "fifo")
    throw Error(Error::Kind::unsupported,
                "nodes talk over one TCP connection for each pair, which is the fifo network; 'parley run' and "
                "'parley fuzz' have " +
                    *arguments.network);
  if (arguments.programs.size() > 1) refuse("--impl is given twice, but a node plays one role");
  if (arguments.peers == "-" && arguments.protocol_file == "-")
    refuse("only one file can come from standard input");
}

void check_log(Invocation& invocation, const std::string& path, const std::string& peers) {
  std::error_code absent;
  if (std::filesystem::equivalent(path, peers, absent)) {
    refuse(in_quotes(path) + " is an input of this command; write to another file");
  }
  invocation.check_output(path);
}

void check_protocol(Invocation& invocation, const Protocol& protocol) {
  constexpr double quick_seconds = 1;
  const ResultKind result = unless_ill_formed(protocol, verify(protocol, quick_seconds)).result();
  if (result == ResultKind::unknown) invocation.require_well_formed(protocol);
  if (result == ResultKind::fail)
    invocation.console.warn(
        "an assertion of the protocol can fail, which no node can see; 'parley monitor' judges their logs");
  if (result == ResultKind::not_implementable) {
    invocation.console.warn("the protocol is not implementable, so this run may break it; 'parley check' says why");
  }
}

}  // namespace

Report node(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  check_call(arguments);
  NodeOptions options;
  options.token = take_token();
  if (!arguments.programs.empty()) {
    expose_helper_modules();
    options.implementation = process_actors(arguments.programs.front(),
                                            arguments.reply_timeout.value_or(default_reply_seconds), Time::real);
  }
  const Protocol& protocol = invocation.read();
  const std::string peers = arguments.peers.value_or("");
  options.role = protocol.role_named(arguments.role.value_or(""));
  options.peers = read_peers(protocol, read_source(peers));
  std::vector<Address> exposed = options.peers;
  // A node uses its own entry only to listen.
  if (arguments.listen) exposed.push_back(options.peers[options.role] = *arguments.listen);
  const auto remote = std::ranges::find_if_not(exposed, &Address::is_loopback);
  if (options.token.empty() && remote != exposed.end()) {
    refuse(remote->text() + " is not a loopback address, so every node needs the same secret in PARLEY_TOKEN");
  }
  if (arguments.trace_output) check_log(invocation, *arguments.trace_output, peers);
  check_protocol(invocation, protocol);

  const std::unique_ptr<Referee> referee = options.implementation ? make_referee(protocol, options.role) : nullptr;
  options.referee = referee.get();
  options.seed = invocation.seed();
  options.max_steps = arguments.max_steps.value_or(options.max_steps);
  options.wait_seconds = arguments.wait.value_or(options.wait_seconds);
  options.put_into_words = [&](const Outcome& outcome) { return reason_for(protocol, outcome); };
  options.on_notice = [&](const std::string& notice) { invocation.console.warn(notice); };
  const EventCodec& codec = protocol.table<EventCodec>();
  std::optional<LogFile> log;
  if (arguments.trace_output) {
    // Opened once the node listens, so that a command given twice does not empty the log of the first.
    const auto opened = [&log, path = *arguments.trace_output]() -> LogFile& {
      return log ? *log : log.emplace(path);
    };
    options.on_event = [&codec, opened](const Event& event) {
      opened().add_line(Json(codec.event_json(event)).str());
    };
    options.before_sending = [opened] { opened().flush(); };
  }
  Invocation::catch_interrupts();
  return node_report(protocol, options.role, run_node(protocol, options), options.seed, invocation.console.style());
}

}  // namespace parley::cli
