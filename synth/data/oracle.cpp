#include "synth/data/oracle.hpp"

#include "base/sorted.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"

#include <cassert>

namespace parley {

/// The condition that the slots have the known values of `pattern`, and that the tested registers among the others
/// lean as asked. A summary leaves out registers that only the invariant speaks of, so that is demanded too.
ExprPtr Oracle::matching(const Transition& transition, const Values& pattern, int lean) {
  constexpr std::int64_t far = 1000;  // past the small values that the solver gives unasked
  assert(lean == 0 || ((lean == 1 || lean == -1) && transition.guard));
  ExprPtr demand = facts_.invariant(transition.from);
  const SlotSet tested = inference_.slots_tested(transition, pattern);
  for (std::uint32_t slot = 0; slot < pattern.size(); ++slot) {
    const ExprPtr& term = facts_.slots()[slot];
    const bool is_read = (transition.guard && contains(transition.guard->reads(), slot)) ||
                         (slot < most_slots && (tested & slot_bit(slot)) != 0);
    // A branch's candidates do not follow what the branches beside it set.
    if (!facts_.protocol().blocks.empty() && !is_read) continue;
    if (is_known(pattern[slot]))
      demand = conjoin(demand, make_operation(Op::equal, term, make_literal(pattern[slot]), {}));
    else if (lean != 0 && term->type == Type::integer && contains(transition.guard->tested(), slot))
      demand =
          conjoin(demand, make_operation(lean < 0 ? Op::less : Op::greater, term, make_literal(lean * far), {}));
  }
  return demand;
}

const Values* Oracle::witness(const Transition& transition, const Values& pattern, const Values* payload,
                              int lean) {
  constexpr std::size_t most_remembered = 10'000;
  Solution::Answer answer = Solution::Answer::unknown;
  if (history.prepare_question()) {
    Packet question;
    question.put(transition.id).put(pattern).put(lean).put(payload != nullptr);
    if (payload != nullptr) question.put(history.relevant_part(transition.action, *payload));
    history.put_key(question);
    auto known = answers_.find(question.bytes());
    if (known != answers_.end()) {
      ++used_.remembered;
    } else {
      // If the pattern tells which payloads pass, it is as good as any witness.
      const Wanted wanted = payload == nullptr && transition.sender == facts_.role() &&
                                    inference_.can_send(transition, pattern) != Chance::yes
                                ? Wanted::registers
                                : Wanted::answer;
      Solution solution = history.find_run_to(transition, matching(transition, pattern, lean), payload, wanted);
      if (wanted == Wanted::answer) solution.values = pattern;
      if (answers_.size() > most_remembered) answers_.clear();
      known = answers_.emplace(question.bytes(), std::move(solution)).first;
    }
    answer = known->second.answer;
    if (answer == Solution::Answer::found) return &known->second.values;
  }
  if (answer == Solution::Answer::none || lean != 0) return nullptr;
  if (answer == Solution::Answer::too_large) throw ValueOverflow();
  throw Undecided({.kind = Cause::Kind::history_undecided, .transitions = {transition.id}}, facts_.role());
}

}  // namespace parley
