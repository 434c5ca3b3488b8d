#include "report/flaw.hpp"

#include "base/text/wording.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>

#include <numeric>

namespace parley {
namespace {

std::string cause_of(const Protocol& protocol, const Flaw& flaw) {
  const auto step = [&](std::size_t i) { return describe(protocol, flaw.steps[i]); };
  const auto transition = [&](std::size_t i) -> const Transition& {
    return protocol.transitions[flaw.steps[i].transition];
  };
  switch (flaw.kind) {
    case Flaw::Kind::step_after_end:
      return fmt::format(
          "the protocol may end here or go on with {}, and no message says which; add one that ends it", step(0));
    case Flaw::Kind::two_senders:
      return fmt::format("two roles may send here: {}, and {} at {}; one role must make each choice",
                         describe(protocol, transition(1)), describe(protocol, transition(0)),
                         protocol.sources.where(transition(0).place));
    case Flaw::Kind::ambiguous:
      if (flaw.steps[0].transition == flaw.steps[1].transition) {
        return fmt::format("the message {} does not fix the next value of every primed register", step(0));
      }
      return fmt::format("the message {} leads to two different states, here and at {}; make the messages differ",
                         step(1), protocol.sources.where(transition(0).place));
    case Flaw::Kind::self_send: return role_name(protocol, transition(0).sender) + " sends a message to itself";
    case Flaw::Kind::broken_invariant:
      return fmt::format("the step {} at {} breaks this invariant", step(0),
                         protocol.sources.where(transition(0).place));
    case Flaw::Kind::failed_assertion:
    case Flaw::Kind::stuck: break;
  }
  if (!protocol.leaving(flaw.state).empty()) return "the protocol can get stuck here: no guard holds";
  return fmt::format("the protocol gets stuck: the state {} is not final and has no transition",
                     in_quotes(protocol.states[flaw.state].name));
}

Place place_of(const Protocol& protocol, const Flaw& flaw) {
  if (flaw.steps.empty()) {
    const std::span<const Transition> leaving = protocol.leaving(flaw.state);
    return leaving.empty() ? protocol.states[flaw.state].place : leaving.front().place;
  }
  const Transition& last = protocol.transitions[flaw.steps.back().transition];
  return flaw.kind == Flaw::Kind::broken_invariant ? last.invariant->place : last.place;
}

}  // namespace

Error ill_formed(const Protocol& protocol, const Flaw& flaw) {
  const Error located =
      protocol.sources.error(Error::Kind::ill_formed, place_of(protocol, flaw), cause_of(protocol, flaw));
  std::string message = located.what();
  if (!flaw.path.empty()) message += "\n  after: " + describe(protocol, flaw.path);
  if (!flaw.registers.empty()) {
    std::vector<std::uint32_t> all(flaw.registers.size());
    std::iota(all.begin(), all.end(), 0);
    message += "\n  with:  " + describe_registers(protocol, flaw.registers, all);
  }
  if (!protocol.parameters.empty()) message += "\n  sizes: " + describe_parameters(protocol);
  if (flaw.kind == Flaw::Kind::two_senders) {
    const auto sender = [&](std::size_t i) { return protocol.transitions[flaw.steps[i].transition].sender; };
    message += advice_on_two_senders(protocol, sender(0), sender(1));
  }
  return {Error::Kind::ill_formed, message, located.position()};
}

Verdict unless_ill_formed(const Protocol& protocol, Verdict verdict) {
  if (verdict.flaw) throw ill_formed(protocol, *verdict.flaw);
  return verdict;
}

}  // namespace parley
