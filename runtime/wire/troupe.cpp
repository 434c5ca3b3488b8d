#include "runtime/wire/troupe.hpp"

#include "base/text/unicode.hpp"
#include "protocol/describe.hpp"
#include "runtime/program/process.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string/replace.hpp>

namespace parley {

Troupe::Troupe(const Protocol& protocol, const Wiring& wiring, Switchboard& board)
    : protocol_(protocol), wiring_(wiring), board_(board) {
  for (const auto& [role, performer] : wiring.performers) members_[role].address = performer.at.value_or(Address());
  for (const WireLink& link : wiring.wire.links) {
    if (!wiring.is_real(link.client) || link.carriage.transport == Transport::stdio) continue;
    const auto fixed = wiring.listens.find(link.server);
    listeners_[&link] =
        &board.listen(fixed != wiring.listens.end() ? fixed->second : Address{"127.0.0.1", 0}, link.carriage);
  }
}

Switchboard::Listener* Troupe::listener_for(const WireLink& link) const {
  const auto found = listeners_.find(&link);
  return found != listeners_.end() ? found->second : nullptr;
}

Tenant* Troupe::tenant_of(RoleId role) const {
  const auto found = members_.find(role);
  return found != members_.end() ? found->second.tenant.get() : nullptr;
}

void Troupe::start(RoleId role) {
  const Wiring::Performer& performer = wiring_.performers.at(role);
  Member& member = members_.at(role);
  if (member.tenant && member.tenant->status() == 0) stop(role);
  if (member.tenant || performer.command.empty()) return;
  if (!performer.at && wiring_.is_on_a_socket_as(role, Side::server)) member.address = board_.free_address();
  if (std::string why; performer.at && board_.dial(*performer.at, {}, Deadline(wiring_.reply_seconds), why))
    throw Error(Error::Kind::error, fmt::format("something listens at {} already, before {} has been started",
                                                printable(performer.at->text()), role_name(protocol_, role)));
  const std::vector<std::string> words = with_ports(protocol_, performer.command, role, [&](RoleId served) {
    return served == role ? member.address.port
                          : listener_for(*wiring_.wire.link_between(role, served))->address.port;
  });
  const WireLink* pipes = wiring_.stdio_link_of(role);
  member.tenant = std::make_unique<Tenant>(board_, words, pipes != nullptr ? &pipes->carriage : nullptr);
  member.is_starting = true;
  member.has_listened = false;
}

void Troupe::stop(RoleId role) {
  if (!std::exchange(members_.at(role).tenant, nullptr)) return;
  board_.poll();
  for (const auto& [link, listener] : listeners_) {
    if (link->client != role) continue;
    for (const ConnectionPtr& connection : std::exchange(listener->accepted, {})) connection->close();
  }
}

void Troupe::start_servers() {
  for (auto& [role, member] : members_) {
    if (member.tenant && !member.tenant->status()) member.tenant->printed().clear();
    if (wiring_.is_on_a_socket_as(role, Side::server)) start(role);
  }
  if (!wiring_.reset.empty()) reset();
}

void Troupe::start_clients() {
  for (const auto& [role, member] : members_) start(role);
}

void Troupe::reset() {
  for (const WireLink& link : wiring_.wire.links) {
    if (wiring_.is_real(link.server) && link.carriage.transport != Transport::stdio &&
        !members_.at(link.server).has_listened)
      dial(link)->close();
  }
  Tenant command(board_, with_ports(protocol_, wiring_.reset, no_role,
                                    [&](RoleId served) { return members_.at(served).address.port; }));
  const double seconds = replies_for_a_start * wiring_.reply_seconds;
  for (const Deadline deadline(seconds); !command.status() && !deadline.passed(); board_.wait(deadline)) {
    if (interrupt_requested()) throw Interrupted();
  }
  const std::optional<int> status = command.status();
  if (status == 0) return;
  for (const auto& [role, member] : members_) require_no_crash(role);
  throw Error(Error::Kind::error,
              fmt::format("the command of --reset {}{}{}",
                          status ? describe_exit(*status) : fmt::format("did not end within {:g} s", seconds),
                          command.printed().empty() ? "" : ":\n", printable_lines(command.printed())));
}

void Troupe::require_no_crash(RoleId role) {
  const std::optional<int> status = tenant_of(role) != nullptr ? tenant_of(role)->status() : std::nullopt;
  if (status && *status != 0) throw ProgramFault(Ending::crash, role, describe_exit(*status));
}

ConnectionPtr Troupe::dial(const WireLink& link) {
  constexpr double seconds_between_tries = 0.005;
  const RoleId role = link.server;
  Member& member = members_.at(role);
  const bool is_new = member.tenant && !member.has_listened;
  const Deadline deadline(wiring_.reply_seconds * (is_new ? replies_for_a_start : 1));
  Carriage carriage = link.carriage;
  boost::replace_all(carriage.path, "{session}", session);
  for (std::string why;; board_.wait(Deadline(seconds_between_tries))) {
    if (ConnectionPtr connection = board_.dial(member.address, carriage, deadline, why)) {
      member.has_listened = wiring_.was_reached = true;
      return connection;
    }
    if (interrupt_requested()) throw Interrupted();
    require_no_crash(role);
    if (has_exited(role))
      throw ProgramFault(Ending::early_exit, role, "exited with code 0, and so takes no connection");
    if (deadline.passed()) refuse_address(role, why);
  }
}

void Troupe::refuse_address(RoleId role, const std::string& why) const {
  const Member& member = members_.at(role);
  const std::string address = printable(member.address.text());
  if (!member.tenant && !wiring_.was_reached)
    throw Error(Error::Kind::error,
                fmt::format("cannot connect to {} at {}: {}", role_name(protocol_, role), address, why));
  if (member.tenant && !member.has_listened)
    throw ProgramFault(
        Ending::timeout, role,
        fmt::format("did not listen at {} within {:g} s", address, replies_for_a_start * wiring_.reply_seconds));
  throw ProgramFault(Ending::crash, role, fmt::format("no longer takes connections at {} ({})", address, why));
}

}  // namespace parley
