#include "tests/support/expanded_protocol.hpp"

#include "base/text/wording.hpp"
#include "protocol/builder.hpp"
#include "protocol/guard/guard.hpp"
#include "tests/support/everyday_text.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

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

/// The registers that the formula allows after the step. One that no equation sets is tried with 0, 1 and 2.
std::vector<Values> outcomes_of(const Guard& guard, const Values& payload, const Values& current) {
  std::vector<Values> all{current};
  for (const auto& [slot, value] : guard.updates())
    evaluate(*value, {payload.data(), current.data()}, all.front()[slot]);
  for (const std::uint32_t slot : guard.implicit()) {
    const Values tried = current[slot].type() == Type::boolean ? Values{false, true} : Values{0, 1, 2};
    for (Values& next : std::exchange(all, {})) {
      for (const Value& value : tried) all.emplace_back(next)[slot] = value;
    }
  }
  std::erase_if(all, [&](const Values& next) {
    return !holds(*guard.formula(), {payload.data(), current.data(), next.data()});
  });
  return all;
}

std::vector<Values> payloads_of(const Signature& signature, int largest) {
  if (signature.types.empty()) return {{}};
  if (signature.types.front() == "bool") return {Values{false}, Values{true}};
  std::vector<Values> payloads;
  for (int value = 0; value <= largest; ++value) payloads.push_back(Values{value});
  return payloads;
}

}  // namespace

ExpandedProtocol expansion_of(const Protocol& protocol, int largest_payload) {
  ProtocolBuilder builder("expansion");
  for (const std::string& role : protocol.roles) builder.add_role(role, {});
  std::vector<std::pair<StateId, Values>> concrete;
  const auto id_of = [&](StateId state, const Values& registers) {
    std::string name = std::to_string(state);
    for (const Value& value : registers) name += " " + value.to_json();
    const StateId id = builder.state(name, {});
    if (id == concrete.size()) concrete.emplace_back(state, registers);
    return id;
  };
  builder.set_initial(id_of(protocol.initial, protocol.initial_registers()));
  for (StateId from = 0; from < concrete.size(); ++from) {
    const auto [state, current] = concrete[from];
    if (protocol.states[state].final) builder.set_final(from);
    for (const Transition& step : protocol.leaving(state)) {
      for (const Values& payload : payloads_of(protocol.signatures[step.signature], largest_payload)) {
        if (step.guard && step.guard->implicit().empty() &&
            !all_hold(step.guard->conditions(), {payload.data(), current.data()}))
          continue;
        for (const Values& next :
             step.guard ? outcomes_of(*step.guard, payload, current) : std::vector<Values>{current}) {
          Transition made;
          made.from = from;
          made.to = id_of(step.to, next);
          made.sender = step.sender;
          made.receiver = step.receiver;
          made.signature = builder.signature(
              {protocol.signatures[step.signature].label + (payload.empty() ? "" : payload[0].to_json()), {}});
          builder.add_transition(made, nullptr);
        }
      }
    }
  }
  Sources sources = protocol.sources;
  return {protocol, std::move(builder).finish(sources), concrete};
}

namespace {

void for_all_expansions(int count, std::string (*make_text)(Random&, std::size_t), int largest_payload,
                        const std::function<void(const ExpandedProtocol&, Random&)>& property) {
  for_all(count, [&](const Case& made) {
    Random random(made.seed);
    const std::string text = make_text(random, made.size);
    try {
      property(expansion_of(protocol_from(text), largest_payload), random);
    } catch (const std::exception& fault) {
      throw std::runtime_error(fmt::format("{}\n{}", fault.what(), text));
    }
  });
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
  for_all_expansions(count, random_text, values_in_range - 1, property);
}

void for_all_everyday_protocols(int count, const std::function<void(const ExpandedProtocol&, Random&)>& property) {
  for_all_expansions(count, everyday_text, largest_everyday_payload, property);
}

}  // namespace parley::test
