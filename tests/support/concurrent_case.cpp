#include "tests/support/concurrent_case.hpp"

#include "checker/check.hpp"
#include "tests/support/random_protocol.hpp"

#include <algorithm>
#include <stdexcept>

namespace parley::test {

void for_all_trees(int count, const TreeSource& source,
                   const std::function<void(const Tree&, const Protocol&, Random&)>& property) {
  for_all(count, [&](const Case& made) {
    Random random(made.seed);
    const Tree tree = source(random, made.size);
    const std::string text = text_of(tree);
    try {
      property(tree, protocol_from(text), random);
    } catch (const std::exception& fault) {
      throw std::runtime_error(fault.what() + ("\n" + text));
    }
  });
}

void for_all_guarded_trees(int count, const std::function<void(const Tree&, const Protocol&, Random&)>& property) {
  for_all_trees(count, random_guarded_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    if (protocol.has_data && !decide_well_formedness(protocol).flaw) property(tree, protocol, random);
  });
}

void count_shapes(Tally& tally, const Tree& tree, const std::string& prefix) {
  for (const std::string& shape : shapes_of(tree)) tally.count(prefix + shape);
}

Event event_of(const Protocol& protocol, const Act& act) {
  if (act.kind == EventKind::timeout) return {act.kind, act.from, act.to, Message()};
  Signature signature{std::string(1, act.label), {}};
  Values values;
  if (const std::size_t value = int_letters.find(act.label); value != std::string_view::npos) {
    signature = {"a", {"int"}};
    values = {static_cast<std::int64_t>(value)};
  } else if (bool_letters.find(act.label) != std::string_view::npos) {
    signature = {"b", {"bool"}};
    values = {act.label == 'T'};
  }
  const auto known = std::ranges::find(protocol.signatures, signature);
  if (known == protocol.signatures.end()) return {act.kind, act.from, act.to, Message::foreign(signature, values)};
  return {act.kind,
          act.from,
          act.to,
          {static_cast<SignatureId>(known - protocol.signatures.begin()), no_transition, values}};
}

Trace trace_of(const Protocol& protocol, const Acts& acts) {
  Trace trace;
  for (const Act& act : acts) trace.push_back(event_of(protocol, act));
  return trace;
}

Act act_of(const Protocol& protocol, const Event& event) {
  if (event.kind == EventKind::timeout) return {event.kind, event.from, event.to};
  const Values& values = event.message.values();
  const char letter = values.empty() ? protocol.signature_of(event.message).label.at(0)
                      : values[0].type() == Type::integer
                          ? int_letters.at(static_cast<std::size_t>(values[0].as_int()))
                          : bool_letters[values[0].as_bool() ? 1 : 0];
  return {event.kind, event.from, event.to, letter};
}

Acts acts_of(const Protocol& protocol, const Trace& trace) {
  Acts acts;
  for (const Event& event : trace) acts.push_back(act_of(protocol, event));
  return acts;
}

}  // namespace parley::test
