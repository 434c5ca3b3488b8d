#include "protocol/assertions.hpp"

#include "protocol/guard/evaluate.hpp"

namespace parley {

std::optional<Outcome> failed_assertion(const Protocol& protocol, const Transition& step, const Values& payload,
                                        const Values& registers) {
  for (std::size_t index = 0; index < step.assertions.size(); ++index) {
    if (holds(*step.assertions[index].condition, {.payload = payload.data(), .current = registers.data()}))
      continue;
    const Transition* blamed = &step;
    while (blamed->is_silent())
      blamed = &protocol.leaving(protocol.branches[protocol.blocks[blamed->block].branches.front()].entry).front();
    return Outcome{.ending = Ending::assertion,
                   .role = blamed->sender,
                   .cause = {.kind = Cause::Kind::assertion_fails,
                             .message = Message(step.signature, step.id, payload),
                             .transitions = {step.id},
                             .registers = registers,
                             .count = index}};
  }
  return {};
}

}  // namespace parley
