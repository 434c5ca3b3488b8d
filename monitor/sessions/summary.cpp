#include "monitor/sessions/summary.hpp"

#include "base/limits.hpp"
#include "base/packet.hpp"
#include "base/sorted.hpp"

#include <algorithm>

namespace parley {
namespace {

std::string kin_of(const Protocol& protocol, RoleId role) {
  if (role == no_role) return "";
  const std::string family = family_of(protocol.roles[role]);
  return family.empty() ? protocol.roles[role] : family;
}

/// How far other roles have come decides between the rest, so one fault shows as any of them.
Cause::Kind class_of(Cause::Kind kind) {
  using enum Cause::Kind;
  return kind == receive_is_owed || kind == conflicts_with_others || kind == protocol_has_ended ? not_allowed_here
                                                                                                : kind;
}

bool is_earlier(const Finding& a, const Finding& b) {
  return std::tie(a.tick, a.session) < std::tie(b.tick, b.session);
}

bool is_shorter(const Finding& a, const Finding& b) {
  return a.run.events != b.run.events ? a.run.events < b.run.events : is_earlier(a, b);
}

void add_to_group(std::vector<CauseGroup>& groups, const std::string& key, std::uint64_t sessions,
                  const Finding& example) {
  auto group = std::ranges::lower_bound(groups, key, {}, &CauseGroup::key);
  if (group == groups.end() || group->key != key) group = groups.insert(group, {key, 0, example});
  group->sessions += sessions;
  if (is_shorter(example, group->shortest)) group->shortest = example;
}

void keep_the_first(std::vector<Finding>& findings) {
  sort_as_in_the_log(findings);
  if (findings.size() > limits::listed_failures) findings.resize(limits::listed_failures);
}

}  // namespace

void sort_as_in_the_log(std::vector<Finding>& findings) { std::ranges::sort(findings, is_earlier); }

std::string cause_key(const Protocol& protocol, const RunResult& run) {
  const Outcome& outcome = run.outcome;
  Packet key;
  key.put(outcome.ending).put(class_of(outcome.cause.kind)).put(outcome.cause.text);
  if (!outcome.failed()) return key.bytes();
  key.put(kin_of(protocol, outcome.role));
  for (const TransitionId id : outcome.cause.transitions) key.put(protocol.transitions[id].place);
  if (outcome.ending == Ending::assertion) return key.put(outcome.cause.count).bytes();
  if (outcome.ending == Ending::violation) {
    const Event& event = run.trace.back();
    key.put(event.kind).put(kin_of(protocol, event.peer()));
    // A log may make up any number of labels.
    if (event.message.signature() != foreign_signature) key.put(protocol.signature_of(event.message).label);
    if (class_of(outcome.cause.kind) != Cause::Kind::not_allowed_here) return key.bytes();
  }
  std::vector<std::string> duties;
  for (const Allowed& allowed : run.allowed) {
    const RoleId peer = protocol.transitions[allowed.transition].peer_of(outcome.role);
    duties.push_back(std::string(name_of(allowed.kind)) + kin_of(protocol, peer));
  }
  sort_unique(duties);
  return key.put(duties).bytes();
}

void Verdicts::add(const Protocol& protocol, Finding finding) {
  const bool is_failure = finding.run.outcome.failed();
  ++(is_failure ? failed : unknown);
  add_to_group(causes, cause_key(protocol, finding.run), 1, finding);
  std::vector<Finding>& list = is_failure ? failures : undecided;
  list.push_back(std::move(finding));
  if (list.size() == 2 * limits::listed_failures) keep_the_first(list);
}

void Verdicts::merge(Verdicts other) {
  finished += other.finished;
  open += other.open;
  failed += other.failed;
  unknown += other.unknown;
  skipped += other.skipped;
  events += other.events;
  std::ranges::move(other.failures, std::back_inserter(failures));
  std::ranges::move(other.undecided, std::back_inserter(undecided));
  for (const CauseGroup& group : other.causes) add_to_group(causes, group.key, group.sessions, group.shortest);
  covered.resize(std::max(covered.size(), other.covered.size()));
  for (std::size_t id = 0; id < other.covered.size(); ++id) covered[id] = covered[id] || other.covered[id];
  tidy();
}

void Verdicts::tidy() {
  keep_the_first(failures);
  keep_the_first(undecided);
}

void LineTally::note_stranger(std::vector<std::string>& names, const std::string& name) {
  constexpr std::size_t most = 8;
  if (names.size() < most && !contains(names, name)) names.push_back(name);
}

void LineTally::merge(const LineTally& later) {
  lines += later.lines;
  skipped += later.skipped;
  damaged += later.damaged;
  events += later.events;
  for (const DamagedLine& line : later.first_damaged) {
    if (first_damaged.size() < limits::kept_damaged_lines) first_damaged.push_back(line);
  }
  matches.resize(std::max(matches.size(), later.matches.size()));
  for (std::size_t entry = 0; entry < later.matches.size(); ++entry) matches[entry] += later.matches[entry];
  near_misses.resize(std::max(near_misses.size(), later.near_misses.size()));
  for (std::size_t entry = 0; entry < later.near_misses.size(); ++entry) {
    if (near_misses[entry].count == 0)
      near_misses[entry] = later.near_misses[entry];
    else
      near_misses[entry].count += later.near_misses[entry].count;
  }
  has_events.resize(std::max(has_events.size(), later.has_events.size()));
  for (std::size_t role = 0; role < later.has_events.size(); ++role)
    has_events[role] = has_events[role] || later.has_events[role];
  has_receives = has_receives || later.has_receives;
  for (const std::string& name : later.strange_services) note_stranger(strange_services, name);
  for (const std::string& name : later.strange_names) note_stranger(strange_names, name);
}

ResultKind SessionSummary::result() const {
  if (verdicts.failed > 0) return ResultKind::fail;
  const bool is_in_doubt =
      verdicts.unknown > 0 || tally.damaged > 0 || stop == Stop::input_left || stop == Stop::most_open;
  return is_in_doubt ? ResultKind::unknown : ResultKind::pass;
}

}  // namespace parley
