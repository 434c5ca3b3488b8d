// Every identifier starts with a prefix and a number, so no name of the user's meets a keyword or another name.
#include "report/promela.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "report/listing.hpp"
#include "report/machines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

namespace parley {
namespace {

/// SPIN's limit on processes, on channels, and on the names of `mtype`.
constexpr std::size_t spin_limit = 255;

using Channel = std::pair<RoleId, RoleId>;

std::string identifier(std::string_view prefix, std::size_t number, std::string_view name) {
  constexpr std::size_t longest = 32;
  std::string hint(name.substr(0, longest));
  std::replace_if(hint.begin(), hint.end(), [](unsigned char byte) { return std::isalnum(byte) == 0; }, '_');
  return fmt::format("{}{}_{}", prefix, number, hint);
}

/// `text` is printable, and so on one line.
std::string comment(std::string_view text) {
  constexpr std::size_t widest = 200;
  std::string out = "/* ";
  for (const char byte : shortened(text, widest)) {
    if ((out.back() == '*' && byte == '/') || (out.back() == '/' && byte == '*')) out += ' ';
    out += byte;
  }
  return out + " */";
}

void require_within(std::size_t count, std::size_t most, std::string_view noun) {
  if (count <= most) return;
  throw Error(Error::Kind::unsupported,
              fmt::format("this protocol has {}, and SPIN has room for only {}", counted(count, noun), most));
}

void require_no_data(const Protocol& protocol) {
  for (const Transition& transition : protocol.transitions) {
    if (!transition.guard && !transition.invariant && transition.assertions.empty()) continue;
    throw Error(
        Error::Kind::unsupported,
        fmt::format(
            "{} has a guard, an assignment, an assertion or an invariant, and the Promela model holds no data; "
            "without it SPIN would find other deadlocks. 'parley check' and 'parley simulate' "
            "do handle data",
            source_line(protocol, transition.id)));
  }
}

class Model {
 public:
  Model(const Protocol& protocol, unsigned bound) : protocol_(protocol), bound_(bound) {
    for (const Transition& transition : protocol.transitions) {
      if (!transition.is_silent()) channels_.insert(carrier_of({transition.sender, transition.receiver}));
      if (transition.times_out()) lossy_.emplace(transition.sender, transition.receiver);
    }
    require_no_data(protocol);
    require_within(protocol.roles.size(), spin_limit - 1, "role");  // the judge is a process too
    require_within(channels_.size(), spin_limit, "channel");
    for (std::size_t role = 0; role < protocol.roles.size(); ++role)
      machines_.push_back(synthesise_flat(protocol, static_cast<RoleId>(role)));
  }

  [[nodiscard]] std::string str() const {
    std::string out = header() + declarations();
    for (const Machine& machine : machines_) out += process(machine);
    return out + judge();
  }

 private:
  [[nodiscard]] bool fits_mtype() const { return protocol_.signatures.size() <= spin_limit; }
  [[nodiscard]] std::string role_id(RoleId role) const { return identifier("role", role, protocol_.roles[role]); }
  [[nodiscard]] std::string message_id(SignatureId id) const {
    return identifier("m", id, protocol_.signatures[id].label);
  }
  /// A mailbox is one channel for all senders.
  [[nodiscard]] Channel carrier_of(Channel ends) const {
    return {protocol_.network.has_mailboxes() ? no_role : ends.first, ends.second};
  }
  static std::string channel_id(Channel channel) {
    return channel.first == no_role ? fmt::format("box{}", channel.second)
                                    : fmt::format("ch{}_{}", channel.first, channel.second);
  }
  static std::string counter_id(Channel channel) { return fmt::format("lost{}_{}", channel.first, channel.second); }

  /// The alternatives that perform the event. A time-out that comes first is counted, and the send then does
  /// nothing.
  [[nodiscard]] std::vector<std::string> statements(const Transition& step, EventKind kind) const {
    const Channel channel{step.sender, step.receiver};
    const Network& network = protocol_.network;
    const std::string sender = network.has_mailboxes() ? std::to_string(step.sender) + "," : "";
    const auto written = [&](const char* pattern) {
      return fmt::format(fmt::runtime(pattern), channel_id(carrier_of(channel)),
                         sender + message_id(step.signature), counter_id(channel), bound_, sender);
    };
    switch (kind) {
      case EventKind::receive: return {written(network.reorders() ? "{0} ?? {1}" : "{0} ? {1}")};
      case EventKind::timeout:
        if (network.has_mailboxes())
          return {written("{0} ?? {4}_"), written("atomic {{ !({0} ?? [{4}_]) && {2} < {3} -> {2}++ }}")};
        return {written("atomic {{ nempty({0}) -> {0} ? _ }}"),
                written("atomic {{ empty({0}) && {2} < {3} -> {2}++ }}")};
      case EventKind::send: break;
    }
    if (!lossy_.contains(channel)) return {written("{0} ! {1}")};
    return {written("atomic {{ {2} == 0 && nfull({0}) -> {0} ! {1} }}"), written("atomic {{ {2} > 0 -> {2}-- }}")};
  }

  [[nodiscard]] const Transition& shown(const Machine::Edge& edge) const {
    return protocol_.transitions[edge.transitions.front()];
  }

  [[nodiscard]] std::string header() const {
    // Generous for a process and for a channel, with their padding. The verifier's default is 1,024 bytes.
    const std::size_t vector_size = 1024 + 16 * machines_.size() +
                                    channels_.size() * (16 + bound_ * (fits_mtype() ? 1 : sizeof(int)) *
                                                                 (protocol_.network.has_mailboxes() ? 2 : 1));
    return fmt::format(
        "{}\n/* Channels hold {}. An invalid end state is a deadlock. To search for one:\n"
        "     spin -a model.pml && cc -O2 -DSAFETY -DVECTORSZ={} -o pan pan.c && ./pan -m1000000 */\n\n",
        comment("The canonical machines of " + title_of(protocol_)), counted(bound_, "message"), vector_size);
  }

  [[nodiscard]] std::string declarations() const {
    std::string out;
    for (SignatureId id = 0; id < protocol_.signatures.size(); ++id) {
      out += fits_mtype() ? fmt::format("mtype = {{ {} }};\n", message_id(id))
                          : fmt::format("#define {} {}\n", message_id(id), id);
    }
    out += '\n';
    for (const Channel& channel : channels_) {
      const bool is_mailbox = channel.first == no_role;
      out += fmt::format("chan {} = [{}] of {{ {}{} }};  {}\n", channel_id(channel), bound_,
                         is_mailbox ? "byte, " : "", fits_mtype() ? "mtype" : "int",
                         comment((is_mailbox ? "anybody" : role_name(protocol_, channel.first)) + " -> " +
                                 role_name(protocol_, channel.second)));
    }
    for (const Channel& channel : lossy_)
      out += fmt::format("byte {};  /* time-outs that wait for their message */\n", counter_id(channel));
    return out;
  }

  [[nodiscard]] std::string process(const Machine& machine) const {
    std::string out = fmt::format("\nactive proctype {}() {{  {}\n", role_id(machine.role),
                                  comment(role_name(protocol_, machine.role)));
    for (std::size_t state = 0; state < machine.states.size(); ++state) {
      const Machine::LocalState& local = machine.states[state];
      out += fmt::format("end_{}:{}\n", state, local.final ? "  /* final */" : "");
      out += local.edges.empty() ? "  false;\n" : "  if\n";
      for (const Machine::Edge& edge : local.edges) {
        const Transition& transition = shown(edge);
        for (const std::string& statement : statements(transition, transition.kind_for(machine.role)))
          out += fmt::format("  :: {} -> goto end_{}  {}\n", statement, edge.to,
                             comment(edge_label(protocol_, machine.role, edge)));
      }
      if (!local.edges.empty()) out += "  fi;\n";
    }
    return out + "}\n";
  }

  [[nodiscard]] std::string judge() const {
    std::string could_send;
    std::string finished;
    for (const Machine& machine : machines_) {
      std::string finals;
      for (std::size_t state = 0; state < machine.states.size(); ++state) {
        const Machine::LocalState& local = machine.states[state];
        const std::string here = fmt::format("  :: {}@end_{}", role_id(machine.role), state);
        const auto is_send = [&](const Machine::Edge& edge) { return shown(edge).is_up_to(machine.role); };
        if (std::ranges::any_of(local.edges, is_send)) could_send += here + " -> goto content\n";
        if (local.final) finals += here + "\n";
      }
      finished += finals.empty() ? "  false;  /* " + role_id(machine.role) + " has no final state */\n"
                                 : "  if\n" + finals + "  fi;\n";
    }
    for (const Channel& channel : channels_) finished += fmt::format("  empty({});\n", channel_id(channel));
    return fmt::format(R"(
/* Every state above is a valid end. This process wakes when no role can move, and sticks if that is a deadlock. */
active proctype judge() {{
  timeout;
  /* A role that could send is held back only by the bound. */
  if
{}  :: else -> skip
  fi;
  /* Otherwise every role must be in a final state, and every channel empty. */
{}content:
  skip
}}
)",
                       could_send, finished);
  }

  const Protocol& protocol_;
  unsigned bound_;
  std::set<Channel> channels_;
  std::set<Channel> lossy_;  // those with a time-out
  Machines machines_;
};

}  // namespace

std::string promela_model(const Protocol& protocol, unsigned bound) { return Model(protocol, bound).str(); }

}  // namespace parley
