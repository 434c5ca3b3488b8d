// The runs of a tree, and each role's parts in them.
#include "tests/support/reference_concurrent.hpp"

#include <algorithm>
#include <set>
#include <span>
#include <stdexcept>

namespace parley::test {
namespace {

using Kind = Statement::Kind;
using Parts = std::vector<Acts>;
struct Run {
  std::array<Parts, most_roles> parts{Parts(1), Parts(1), Parts(1), Parts(1)};  ///< by role
  Environment values;
  std::set<const Statement*> messages;
  bool breaks_an_assertion = false;
};
using Combine = void (*)(std::span<const Act>, std::span<const Act>, Acts, Parts&);

void concatenate(std::span<const Act> first, std::span<const Act> second, Acts done, Parts& parts) {
  done.insert(done.end(), first.begin(), first.end());
  done.insert(done.end(), second.begin(), second.end());
  parts.push_back(std::move(done));
}

void interleave(std::span<const Act> first, std::span<const Act> second, Acts done, Parts& parts) {
  if (first.empty() || second.empty()) return concatenate(first, second, std::move(done), parts);
  done.push_back(first.front());
  interleave(first.subspan(1), second, done, parts);
  done.back() = second.front();
  interleave(first, second.subspan(1), std::move(done), parts);
}

/// Each of `firsts` with each run that `seconds_after` gives for its values.
template <typename Seconds>
std::vector<Run> combined(const std::vector<Run>& firsts, Combine combine, Seconds seconds_after) {
  std::vector<Run> runs;
  for (const Run& first : firsts) {
    for (const Run& second : seconds_after(first.values)) {
      if (runs.size() == Listing::most_runs) throw std::length_error("too many runs");
      Run& run = runs.emplace_back(Run{std::array<Parts, most_roles>(), second.values, first.messages,
                                       first.breaks_an_assertion || second.breaks_an_assertion});
      run.messages.insert(second.messages.begin(), second.messages.end());
      for (std::size_t role = 0; role < most_roles; ++role) {
        for (const Acts& one : first.parts[role]) {
          for (const Acts& other : second.parts[role]) combine(one, other, Acts(), run.parts[role]);
        }
      }
    }
  }
  return runs;
}

/// One for each value that the guard allows.
std::vector<Run> runs_of_message(const Statement& message, const Environment& before, EventKind taking) {
  const auto& [kind, from, to, label] = message.send;
  const std::string_view letters = message.variable.empty() ? std::string_view(&label, 1)
                                   : label == 'a'           ? int_letters
                                                            : bool_letters;
  std::vector<Run> runs;
  for (std::size_t value = 0; value < letters.size(); ++value) {
    Run run{.values = before, .messages = {&message}};
    run.values[message.variable] = static_cast<int>(value);
    const auto holds = [&](const Formula& formula) { return formula.holds(run.values); };
    if (!std::ranges::all_of(message.guard, holds)) continue;
    const bool is_received = taking == EventKind::receive;
    run.breaks_an_assertion = is_received && !std::ranges::all_of(message.assertions, holds);
    run.parts[from].front().push_back({kind, from, to, letters[value]});
    run.parts[to].front().push_back({taking, from, to, is_received ? letters[value] : '\0'});
    runs.push_back(std::move(run));
  }
  return runs;
}

/// The ways in which the body of a `try` opens, with its message lost.
std::vector<Run> lost_openings(const Body& body, const Environment& before) {
  if (body.front().kind == Kind::message) return runs_of_message(body.front(), before, EventKind::timeout);
  std::vector<Run> runs;
  for (const Body& branch : body.front().bodies)
    std::ranges::move(lost_openings(branch, before), std::back_inserter(runs));
  return runs;
}

std::vector<Run> runs_of(const Body& body, const Environment& before);

std::vector<Run> runs_of(const Statement& statement, const Environment& before) {
  std::vector<Run> runs;
  switch (statement.kind) {
    case Kind::message: return runs_of_message(statement, before, EventKind::receive);
    case Kind::choice:
      for (const Body& branch : statement.bodies)
        std::ranges::move(runs_of(branch, before), std::back_inserter(runs));
      return runs;
    case Kind::par:
      runs = {{.values = before}};
      for (const Body& branch : statement.bodies)
        runs = combined(runs, interleave, [&](const Environment& values) { return runs_of(branch, values); });
      return runs;
    case Kind::attempt:
      runs = combined(lost_openings(statement.bodies[0], before), concatenate,
                      [&](const Environment& values) { return runs_of(statement.bodies[1], values); });
      std::ranges::move(runs_of(statement.bodies[0], before), std::back_inserter(runs));
      return runs;
    case Kind::loop:
    case Kind::repeat: break;
  }
  throw std::logic_error("the runs of a loop cannot be listed");
}

std::vector<Run> runs_of(const Body& body, const Environment& before) {
  std::vector<Run> runs{{.values = before}};
  for (const Statement& statement : body)
    runs = combined(runs, concatenate, [&](const Environment& values) { return runs_of(statement, values); });
  return runs;
}

void add_part(std::vector<Listing::History>& histories, const Acts& part, std::size_t run) {
  std::size_t at = 0;
  histories[at].begins.set(run);
  for (const Act& act : part) {
    at = histories[at].next.try_emplace(act, histories.size()).first->second;
    if (at == histories.size()) histories.emplace_back();
    histories[at].begins.set(run);
  }
  histories[at].completes.set(run);
}

}  // namespace

Listing::Listing(const Tree& tree) : histories_(tree.roles, std::vector<History>(1)) {
  const std::vector<Run> runs = runs_of(tree.body, {});
  std::set<const Statement*> sent;
  for (const Run& run : runs) sent.insert(run.messages.begin(), run.messages.end());
  messages_sent_ = sent.size();
  breaks_an_assertion_ = std::ranges::any_of(runs, &Run::breaks_an_assertion);
  for (std::size_t run = 0; run < runs.size(); ++run) {
    for (std::size_t role = 0; role < tree.roles; ++role) {
      for (const Acts& part : runs[run].parts[role]) add_part(histories_[role], part, run);
    }
  }
}

}  // namespace parley::test
