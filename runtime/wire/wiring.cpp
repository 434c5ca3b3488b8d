#include "runtime/wire/wiring.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

[[noreturn]] void refuse(const std::string& cause) { throw Error(Error::Kind::error, cause); }

class WiredActor final : public Actor {
 public:
  explicit WiredActor(std::shared_ptr<const Wiring> wiring) : wiring_(std::move(wiring)) {}

  void start(std::uint64_t /*seed*/) override {}
  void send(Chooser& /*chooser*/, const Event* /*wanted*/, Event& /*event*/) override {
    assert(!"its stance offers no move");
  }
  bool offer(RoleId /*from*/, const Message& /*message*/) override { return true; }
  [[nodiscard]] bool may_stop() const override { return true; }
  [[nodiscard]] const Wiring* wiring() const override { return wiring_.get(); }

 private:
  std::shared_ptr<const Wiring> wiring_;
};

void validate_command(const Wiring& wiring, const Protocol& protocol, RoleId role, const Wiring::Performer& own) {
  const std::string name = role_name(protocol, role);
  std::vector<RoleId> told;
  with_ports(protocol, own.command, role, [&](RoleId served) {
    const WireLink* link = wiring.wire.link_between(role, served);
    const bool has_a_port =
        served == role ? wiring.is_on_a_socket_as(role, Side::server)
                       : link != nullptr && link->server == served && link->carriage.transport != Transport::stdio;
    if (!has_a_port)
      refuse(fmt::format("the command of {} has {{port:{}}}, but on no link is that role {}", name,
                         role_name(protocol, served), served == role ? "a server with a port" : "its server"));
    told.push_back(served);
    return std::uint16_t{1};
  });
  for (const WireLink& link : wiring.wire.links) {
    if (!link.has(role) || link.carriage.transport == Transport::stdio) continue;
    const bool serves = link.server == role;
    if ((serves ? own.at.has_value() : wiring.listens.contains(link.server)) || contains(told, link.server))
      continue;
    const std::string server = role_name(protocol, link.server);
    refuse(
        own.command.empty()
            ? fmt::format("{} calls {}; say where it does so with --listen {}=127.0.0.1:PORT", name, server, server)
            : fmt::format("the command of {} needs {{port:{}}}, to know where to {}; or give a fixed port with "
                          "{} {}=127.0.0.1:PORT",
                          name, server, serves ? "listen" : "connect", serves ? "--at" : "--listen", server));
  }
}

}  // namespace

bool Wiring::is_on_a_socket_as(RoleId role, Side side) const {
  return std::ranges::any_of(wire.links, [&](const WireLink& link) {
    return link.role(side) == role && link.carriage.transport != Transport::stdio;
  });
}

const WireLink* Wiring::stdio_link_of(RoleId role) const {
  const auto found = std::ranges::find_if(wire.links, [&](const WireLink& link) {
    return link.has(role) && link.carriage.transport == Transport::stdio;
  });
  return found != wire.links.end() ? &*found : nullptr;
}

bool Wiring::outlives_a_run(RoleId role) const {
  return performers.at(role).command.empty() ||
         (!restarts && is_on_a_socket_as(role, Side::server) && stdio_link_of(role) == nullptr);
}

const WireLink* Wiring::only_link_between_programs(const Protocol& protocol) const {
  const bool is_so = performers.size() == 2 && protocol.roles.size() == 2 && wire.links.size() == 1 &&
                     wire.links.front().carriage.transport != Transport::stdio;
  return is_so ? &wire.links.front() : nullptr;
}

void Wiring::validate(const Protocol& protocol) const {
  for (const auto& [role, performer] : performers) {
    const std::string name = role_name(protocol, role);
    wire.require_all_of(protocol, role);
    const auto pipes = std::ranges::count_if(wire.links, [&, own = role](const WireLink& link) {
      return link.has(own) && link.carriage.transport == Transport::stdio;
    });
    if (pipes > 1) refuse(name + " has several stdio links, and a program has only one standard input");
    if (pipes > 0 && performer.command.empty()) refuse(name + " has a stdio link, so it needs --impl and not --at");
    if (restarts && performer.command.empty())
      refuse("--restart cannot restart " + name + ", which parley did not start; --reset COMMAND can clean it");
    validate_command(*this, protocol, role, performer);
  }
  for (const auto& [served, address] : listens) {
    const auto callers = std::ranges::count_if(wire.links, [&, server = served](const WireLink& link) {
      return link.server == server && is_real(link.client) && link.carriage.transport != Transport::stdio;
    });
    if (callers != 1)
      refuse(fmt::format("parley can listen at one address for {} only if exactly one program calls it",
                         role_name(protocol, served)));
    if (!address.is_loopback()) refuse("parley listens only on loopback, not at " + in_quotes(address.text()));
  }
  with_ports(protocol, reset, no_role, [&](RoleId served) {
    if (!is_real(served) || !is_on_a_socket_as(served, Side::server))
      refuse(fmt::format("--reset has {{port:{}}}, but no program serves that role on a port",
                         role_name(protocol, served)));
    return std::uint16_t{1};
  });
}

std::vector<std::string> with_ports(const Protocol& protocol, std::vector<std::string> words, RoleId owner,
                                    const std::function<std::uint16_t(RoleId)>& port_of) {
  constexpr std::string_view opening = "{port:";
  for (std::string& word : words) {
    for (std::size_t start = 0; (start = word.find(opening, start)) != std::string::npos;) {
      const std::size_t end = word.find('}', start);
      if (end == std::string::npos) refuse("'{port:' is not closed in " + in_quotes(word));
      const std::string name = word.substr(start + opening.size(), end - start - opening.size());
      const RoleId role = contains(protocol.roles_named(name), owner) ? owner : protocol.role_named(name);
      word.replace(start, end + 1 - start, std::to_string(port_of(role)));
    }
  }
  return words;
}

Implementations wired_actors(const std::shared_ptr<const Wiring>& wiring) {
  Implementations actors;
  for (const auto& [role, performer] : wiring->performers)
    actors[role] = [wiring](const Protocol&, RoleId) { return std::make_unique<WiredActor>(wiring); };
  return actors;
}

}  // namespace parley
