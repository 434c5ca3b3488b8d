#include "cli/wiring.hpp"

#include "base/io/input.hpp"
#include "base/process/words.hpp"
#include "base/text/wording.hpp"
#include "cli/programs.hpp"
#include "runtime/program/process.hpp"
#include "simulator/campaign.hpp"

#include <fmt/format.h>

#include <mutex>
#include <set>

namespace parley::cli {
namespace {

[[noreturn]] void refuse(const std::string& cause) { throw Error(Error::Kind::error, cause); }

std::map<RoleId, Address> addresses_in(const Protocol& protocol, const std::vector<std::string>& options,
                                       std::string_view name) {
  std::map<RoleId, Address> addresses;
  for (const auto& [role, text] : by_role_name(protocol, options, name, "HOST:PORT")) {
    const std::optional<Address> address = address_in(text);
    if (!address)
      refuse(fmt::format("{} must be ROLE=HOST:PORT, with a port from 1 to 65535, not {}", name, in_quotes(text)));
    addresses[protocol.role_named(role)] = *address;
  }
  return addresses;
}

void add_performers(Wiring& wiring, const Protocol& protocol, const Arguments& arguments) {
  for (const auto& [name, command] : by_role_name(protocol, arguments.programs, "--impl", "COMMAND")) {
    for (const RoleId role : protocol.roles_named(name)) {
      if (protocol.roles[role] == name || !wiring.is_real(role))
        wiring.performers[role].command = split_words(command);
    }
  }
  wiring.listens = addresses_in(protocol, arguments.listens, "--listen");
  for (const auto& [role, address] : addresses_in(protocol, arguments.addresses, "--at")) {
    Wiring::Performer& performer = wiring.performers[role];
    if (wiring.is_on_a_socket_as(role, Side::server)) {
      performer.at = address;
      continue;
    }
    // For a client it is the address that it calls.
    const auto calls = [own = role](const WireLink& link) { return link.client == own; };
    if (std::ranges::count_if(wiring.wire.links, calls) > 1)
      refuse(in_quotes(protocol.roles[role]) + " calls several roles, so it needs --impl and not --at");
    if (wiring.is_on_a_socket_as(role, Side::client))
      wiring.listens[std::ranges::find_if(wiring.wire.links, calls)->server] = address;
  }
}

void refuse_clashing_options(const Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  if (arguments.programs.empty() && arguments.addresses.empty())
    refuse("a wire needs a program that speaks it: --impl ROLE=COMMAND, or --at ROLE=HOST:PORT");
  if (static_cast<Strategy>(arguments.strategy) == Strategy::exhaustive)
    refuse("--strategy exhaustive cannot be used with --wire, as such programs do not repeat themselves");
  const bool has_fixed_ports = !arguments.addresses.empty() || !arguments.listens.empty();
  if (has_fixed_ports && arguments.threads.value_or(1) > 1)
    refuse("runs at once would share the address of --at or --listen; leave out --jobs");
  if (invocation.ranks != nullptr)
    refuse("--wire cannot be used under mpirun, as another rank may not be able to repeat a failure; use --shard");
}

}  // namespace

std::shared_ptr<const Wiring> wiring_for(Invocation& invocation, const Protocol& protocol,
                                         const std::optional<Source>& saved) {
  const Arguments& arguments = invocation.arguments;
  if (!arguments.wire_file && !saved) {
    if (!arguments.addresses.empty() || !arguments.listens.empty() || arguments.reset || arguments.restart)
      refuse("--at, --listen, --reset and --restart need --wire FILE");
    for (const std::string& given : arguments.programs) {
      if (given.find("{port:") != std::string::npos)
        invocation.console.warn("{port:ROLE} is filled in only with --wire FILE");
    }
    return nullptr;
  }
  refuse_clashing_options(invocation);
  const auto wiring = std::make_shared<Wiring>(
      read_wire(arguments.wire_file ? read_source(*arguments.wire_file) : *saved, protocol));
  add_performers(*wiring, protocol, arguments);
  if (arguments.reset) wiring->reset = split_words(*arguments.reset);
  wiring->restarts = arguments.restart;
  wiring->reply_seconds = arguments.reply_timeout.value_or(default_reply_seconds);
  wiring->warn =
      [&console = invocation.console,
       said = std::make_shared<std::pair<std::mutex, std::set<std::string>>>()](const std::string& warning) {
        const std::lock_guard lock(said->first);
        if (said->second.insert(warning).second) console.warn(warning);
      };
  wiring->validate(protocol);
  return wiring;
}

}  // namespace parley::cli
