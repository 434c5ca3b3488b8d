#include "tests/support/expanded_protocol.hpp"

#include "base/text/wording.hpp"
#include "protocol/builder.hpp"
#include "protocol/guard/guard.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>

namespace parley::test {
namespace {

constexpr int values_in_range = 3;

std::string one_of(Random& random, const std::vector<std::string>& items) {
  return items[random.below(items.size())];
}

std::string random_guard(Random& random, const std::string& branch) {
  const std::string payload =
      one_of(random, {"true", "true", "true", "x == 0", "x == n", "x >= n", "x != n", "x == (n + 1) % 3",
                      "x + n == 2", "(x > 0) == f", "x / 2 == n / 2", "(n == 0 || 2 / n >= x)"});
  const std::string update =
      one_of(random, {"true", "true", "n' == x", "n' == x", "n' == (n + 1) % 3", "f' == (x == 1)", "n' == 0 && !f'",
                      "f' == !f && n' == x", "(x > 0 && n' == 1 || x == 0 && n' == 2)"});
  const std::string slip = random.one_in(12) ? one_of(random, {" && x > n", " && (f' || x > 0)", " && n < 2"}) : "";
  return fmt::format("0 <= x && x <= 2 && {} && {} && {}{}", branch, payload, update, slip);
}

std::string random_text(Random& random, std::size_t size) {
  const std::size_t states = 2 + random.below(std::min<std::size_t>(size, 4) + 1);
  const std::size_t roles = random.one_in(4) ? 4 : 3;
  std::vector<std::string> transitions;
  for (std::size_t from = 0; from < states; ++from) {
    const std::string test = one_of(random, {"f", "n == 0", "n < 2", "n % 2 == 1"});
    const bool by_registers = random.one_in(2);
    const std::size_t branches = random.one_in(2) ? 1 : 2;
    const std::size_t sender = random.below(roles);
    for (std::size_t branch = 0; branch < branches; ++branch) {
      const std::string condition =
          branches == 1 || !by_registers ? "true" : fmt::format("{}({})", branch == 0 ? "" : "!", test);
      transitions.push_back(fmt::format(
          R"({{"from":{},"to":{},"sender":"R{}","receiver":"R{}","label":"{}","payload":[{{"name":"x","type":"int"}}],"guard":"{}"}})",
          from, branch == 0 ? from + 1 : random.below(states + 1), sender,
          (sender + 1 + random.below(roles - 1)) % roles,
          branch == 0 || random.one_in(by_registers ? 2 : 20) ? "a" : "b", random_guard(random, condition)));
    }
  }
  return fmt::format(
      R"({{"format":"parley-protocol/1","roles":["R0","R1","R2","R3"],"registers":{{"n":0,"f":false}},)"
      "\"initial\":0,\"final\":[{}],\"transitions\":[\n{}]}}\n",
      states, joined(transitions, ",\n"));
}

Protocol expansion_of(const Protocol& protocol) {
  using Concrete = std::tuple<StateId, int, bool>;
  ProtocolBuilder builder("expansion");
  for (const std::string& role : protocol.roles) builder.add_role(role, {});
  std::vector<Concrete> open;
  std::set<Concrete> seen;
  const auto id_of = [&](const Concrete& state) {
    if (seen.insert(state).second) open.push_back(state);
    return builder.state(fmt::format("{} {} {}", std::get<0>(state), std::get<1>(state), std::get<2>(state)), {});
  };
  builder.set_initial(id_of({protocol.initial, 0, false}));
  for (std::size_t done = 0; done < open.size(); ++done) {
    const auto [state, n, f] = open[done];
    if (protocol.states[state].final) builder.set_final(id_of(open[done]));
    for (const Transition& step : protocol.leaving(state)) {
      for (int code = 0; code < values_in_range * values_in_range * 2; ++code) {
        const Values payload{code % values_in_range};
        const Values current{n, f};
        const Values next{code / values_in_range % values_in_range, code >= values_in_range * values_in_range};
        const std::vector<std::uint32_t> primed = slots_in(step.guard->formula(), Op::next);
        const auto may_be = [&](std::uint32_t slot) {
          return next[slot] == current[slot] || std::ranges::count(primed, slot) > 0;
        };
        if (!may_be(0) || !may_be(1) ||
            !holds(*step.guard->formula(), {payload.data(), current.data(), next.data()}))
          continue;
        Transition made;
        made.from = id_of({state, n, f});
        made.to = id_of({step.to, static_cast<int>(next[0].as_int()), next[1].as_bool()});
        made.sender = step.sender;
        made.receiver = step.receiver;
        made.signature = builder.signature({protocol.signatures[step.signature].label + payload[0].to_json(), {}});
        builder.add_transition(made, nullptr);
      }
    }
  }
  Sources sources = protocol.sources;
  return std::move(builder).finish(sources);
}

Message message_in(const Protocol& protocol, const Signature& wanted, const Values& values) {
  const auto found = std::ranges::find(protocol.signatures, wanted);
  if (found == protocol.signatures.end()) return Message::foreign(wanted, values);
  return {static_cast<SignatureId>(found - protocol.signatures.begin()), no_transition, values};
}

}  // namespace

Trace ExpandedProtocol::to_finite(const Trace& trace) const {
  Trace made = trace;
  for (Event& event : made) {
    const Values& values = event.message.values();
    event.message = message_in(
        finite, {symbolic.signature_of(event.message).label + (values.empty() ? "" : values[0].to_json()), {}}, {});
  }
  return made;
}

Trace ExpandedProtocol::to_symbolic(const Trace& trace) const {
  Trace made = trace;
  for (Event& event : made) {
    if (event.message.signature() == foreign_signature) continue;
    const std::string label = finite.signature_of(event.message).label;
    event.message = message_in(symbolic, {label.substr(0, 1), {"int"}}, {std::stoi(label.substr(1))});
  }
  return made;
}

void for_all_data_protocols(int count, const std::function<void(const ExpandedProtocol&, Random&)>& property) {
  for_all(count, [&](const Case& made) {
    Random random(made.seed);
    const std::string text = random_text(random, made.size);
    try {
      const Protocol protocol = protocol_from(text);
      property({protocol, expansion_of(protocol)}, random);
    } catch (const std::exception& fault) {
      throw std::runtime_error(fmt::format("{}\n{}", fault.what(), text));
    }
  });
}

}  // namespace parley::test
