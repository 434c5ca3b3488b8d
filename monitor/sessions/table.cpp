#include "monitor/sessions/table.hpp"

#include "base/process/interrupt.hpp"
#include "monitor/sessions/span_order.hpp"

#include <algorithm>

namespace parley {
namespace {

constexpr std::uint64_t usual_gap = 4096;
constexpr std::size_t stretches_without_milestone = 8;
/// Twice the time for which OpenTelemetry's exporters gather spans.
constexpr double seconds_for_export = 10;

SessionJudge::Order order_for(LogShape shape) {
  using enum SessionJudge::Order;
  return shape.has_spans ? by_cause : shape.has_several_files ? by_cause_in_logs : as_added;
}

/// GCC drops a call to a function that only prefetches, unless it is inlined.
template <typename Object>
[[gnu::always_inline]] inline void prefetch(const Object& object) {
  constexpr std::size_t cache_line = 64;
  const auto* bytes = static_cast<const char*>(static_cast<const void*>(&object));
  for (std::size_t offset = 0; offset < sizeof object; offset += cache_line) __builtin_prefetch(bytes + offset);
  __builtin_prefetch(bytes + sizeof object - 1);
}

bool has_word(std::string_view text, std::string_view word) {
  const auto is_inside = [&](std::size_t at) {
    return at < text.size() && std::isalnum(static_cast<unsigned char>(text[at])) != 0;
  };
  for (std::size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
    if (!is_inside(at - 1) && !is_inside(at + word.size())) return true;
  }
  return false;
}

}  // namespace

SessionTable::SessionTable(const Protocol& protocol, const SessionOptions& options, LogShape shape,
                           const std::vector<DamagedLine>& damaged)
    : protocol_(protocol),
      options_(options),
      shape_(shape),
      damaged_(damaged),
      landmarks_(protocol.table<Landmarks>()),
      workspace_(protocol),
      order_(order_for(shape)),
      judge_(workspace_, order_, limits::kept_events, usual_gap) {}

SessionTable::Session& SessionTable::session_named(Key key) {
  if (const auto found = sessions_.find(key); found != sessions_.end()) return *found->session;
  if (spare_.empty()) spare_.push_back(std::make_unique<Session>());
  Session& session = *sessions_.insert({key.hash, std::move(spare_.back())}).first->session;
  spare_.pop_back();
  if (!spare_.empty()) prefetch(*spare_.back());
  session.name.assign(key.id.begin(), key.id.end());
  return session;
}

void SessionTable::set_state(Session& session, State state) {
  const auto is_open = [](State each) { return each == State::open || each == State::doomed ? 1 : 0; };
  if (const int change = is_open(state) - is_open(session.state)) changes_.push_back({tick_, change});
  verdicts_.finished += (state == State::finished ? 1U : 0U);
  verdicts_.finished -= (session.state == State::finished ? 1U : 0U);
  session.state = state;
}

/// Sessions lie all over the memory, so those of several items are fetched at once.
void SessionTable::add(const Decoded& decoded, std::span<const Decoded::Item* const> items) {
  constexpr std::size_t fetched_together = 32;
  while (!items.empty()) {
    const auto group = items.first(std::min(items.size(), fetched_together));
    items = items.subspan(group.size());
    for (const Decoded::Item* item : group) {
      if (const auto found = sessions_.find(item->hash); found != sessions_.end()) prefetch(*found->session);
    }
    for (const Decoded::Item* item : group) {
      Session& session = session_named({item->hash, decoded.session_of(*item)});
      tick_ = session.last_tick = item->tick;
      session.last_heard = now_;
      if (item->record_size > 0)
        add_event(session, item->outline, decoded.record_of(*item));
      else
        session.has_its_root = session.has_changed = true;
    }
  }
}

void SessionTable::add_event(Session& session, const Event& outline, std::string_view record) {
  ++verdicts_.events;
  if (session.state == State::closed) return;
  if (session.state == State::empty) {
    session.first_tick = tick_;
    if (shape_.is_one_run) give_own_judge(session, limits::kept_events, usual_gap);
  }
  if (session.state != State::open && session.state != State::doomed) set_state(session, State::open);
  if (outline.peer() == no_role || protocol_.sight.checks(outline.from, outline.to))
    session.in_flight += for_kind(outline.kind, 1, -1, protocol_.network.arrivals ? 0 : -1);
  session.has_a_closer =
      (shape_.has_spans && session.has_a_closer) || outline.peer() == no_role || landmarks_.can_close(outline);
  session.has_changed = true;
  if (shape_.is_watched && shape_.is_live && !shape_.has_spans && !std::exchange(session.is_listed, true))
    changed_.push_back(&session);

  SessionJudge* own = session.own_judge();
  if (own != nullptr) {
    Record unpacked;
    unpack(record.data(), unpacked);
    own->add(std::move(unpacked.logged));
  } else {
    session.records.add(record);
  }
  if (session.state == State::doomed) return;
  const bool may_have_ended = session.in_flight == 0 && session.has_a_closer && !shape_.is_one_run;
  if (shape_.has_spans) {
    if (may_have_ended) look_at_spans(session);
    return;
  }
  const bool is_long = session.records.size() >= (session.rest ? session.rest->next_look : options_.stretch);
  if (own != nullptr ? may_have_ended || own->is_over() : may_have_ended || is_long)
    look(session, own == nullptr && is_long);
}

SessionJudge& SessionTable::replay(Session& session, SessionJudge& judge, std::optional<std::size_t> cut_near) {
  session.records.unpack_into(records_);
  judge.start(session.past(), cut_near);
  for (Record& record : records_) judge.add(std::move(record.logged));
  return judge;
}

void SessionTable::look(Session& session, bool may_cut) {
  // The last events stay, so that a report can show what led to a failure.
  const std::size_t cut_near = session.records.size() - std::min(session.records.size(), options_.stretch / 4);
  SessionJudge* own = session.own_judge();
  SessionJudge& judge =
      own != nullptr ? *own : replay(session, judge_, may_cut ? std::optional(cut_near) : std::nullopt);
  const SessionJudge::Standing standing = judge.look();
  session.has_changed = false;
  if (standing == SessionJudge::Standing::over) {
    if (shape_.has_several_files && !shape_.is_live) return set_state(session, State::doomed);
    return conclude(session, judge.close({.is_cut = true}));
  }
  if (standing == SessionJudge::Standing::final && !shape_.is_one_run) set_state(session, State::finished);
  if (may_cut) shorten(session);
}

/// After a replay that looked for a milestone.
void SessionTable::shorten(Session& session) {
  if (!session.rest) session.rest = std::make_unique<Long>();
  if (judge_.cut()) {
    session.rest->past = judge_.cut();
    session.records.clear();
    for (const Logged& logged : judge_.events_after_cut()) {
      std::string packed;
      pack(logged, {}, packed);
      session.records.add(packed);
    }
  }
  session.rest->next_look = session.records.size() + options_.stretch;
  if (session.records.size() >= stretches_without_milestone * options_.stretch)
    give_own_judge(session, options_.stretch, 2 * options_.stretch);
}

void SessionTable::give_own_judge(Session& session, std::size_t kept_events, std::uint64_t least_gap) {
  if (!session.rest) session.rest = std::make_unique<Long>();
  session.rest->judge = std::make_unique<SessionJudge>(workspace_, order_, kept_events, least_gap);
  replay(session, *session.rest->judge);
  session.records.clear();
}

/// A span may yet come that belongs anywhere among these, so nothing fails here.
void SessionTable::look_at_spans(Session& session) {
  constexpr std::size_t few_orders = 16;
  if (session.rest && session.records.size() < session.rest->next_look) return;
  session.records.unpack_into(records_);
  const Finding finding = judge_spans(protocol_, judge_, records_, Demand::conforming, true, few_orders);
  if (finding.run.outcome.ending == Ending::finished) set_state(session, State::finished);
  if (session.records.size() < options_.stretch) return;
  if (!session.rest) session.rest = std::make_unique<Long>();
  session.rest->next_look = 2 * session.records.size();
}

void SessionTable::look_at_changed() {
  for (Session* session : std::exchange(changed_, {})) {
    session->is_listed = false;
    if (session->has_changed && session->state == State::open) look(*session, false);
  }
}

Finding SessionTable::verdict_on(Session& session, Closing closing) {
  if (SessionJudge* own = session.own_judge()) return own->close(closing);
  if (!shape_.has_spans) return replay(session, judge_).close(closing);
  session.records.unpack_into(records_);
  Finding finding = judge_spans(protocol_, judge_, records_, closing.is_cut ? Demand::conforming : closing.demand,
                                session.has_its_root, limits::span_orders);
  if (finding.run.outcome.ending == Ending::end_of_input && closing.demand != Demand::conforming)
    finding.run.outcome = {.ending = Ending::limit, .cause = {.kind = Cause::Kind::end_not_reached}};
  return finding;
}

void SessionTable::close_the_idle() {
  const double seconds = options_.idle_seconds.value_or(seconds_for_export);
  for (const Slot& slot : sessions_) {
    Session& session = *slot.session;
    if (session.state != State::open || now_ - session.last_heard < seconds) continue;
    if (!options_.idle_seconds) {
      if (!std::exchange(session.has_changed, false)) continue;
      Finding finding = verdict_on(session, {});
      if (finding.run.outcome.failed()) conclude(session, std::move(finding));
    } else if (SessionJudge* own = session.own_judge(); own != nullptr && own->is_whole()) {
      set_state(session, State::finished);
    } else {
      conclude(session, verdict_on(session, {Demand::not_stalled}));
    }
  }
}

void SessionTable::forget_finished_before(std::uint64_t tick) {
  if (shape_.is_one_run) return;
  boost::unordered::erase_if(sessions_, [&](const Slot& slot) {
    Session& session = *slot.session;
    const bool has_ended = session.state == State::finished || session.state == State::empty;
    if (!has_ended || session.last_tick >= tick || session.is_listed) return false;
    std::destroy_at(&session);
    std::construct_at(&session);
    spare_.push_back(std::move(slot.session));
    return true;
  });
}

bool SessionTable::close_all(Closing closing, bool are_unread) {
  bool is_done = true;
  for (const Slot& slot : sessions_) {
    Session& session = *slot.session;
    if (shape_.is_one_run && session.state == State::finished) set_state(session, State::open);
    if (session.state != State::open && session.state != State::doomed) continue;
    is_done = is_done && !interrupt_is_overdue();
    std::optional<Finding> finding;
    if (is_done && !(are_unread && shape_.has_spans)) finding = verdict_on(session, closing);
    if (finding && !(are_unread && finding->run.outcome.is_undecided()))
      conclude(session, std::move(*finding));
    else
      ++verdicts_.open;
  }
  return is_done;
}

bool SessionTable::began_before_the_log(const Session& session, const RunResult& run) const {
  const std::span before(run.trace.data(), run.trace.size() - (run.outcome.is_at_an_event() ? 1 : 0));
  return session.past() == nullptr && run.trace_start == 0 &&
         std::ranges::none_of(before, [&](const Event& event) { return landmarks_.can_open(event); });
}

/// An event that is lost makes a good session fail.
void SessionTable::weigh_damage(Finding& finding, std::uint64_t first_tick) const {
  const bool is_placed = finding.run.outcome.is_at_an_event() && order_ == SessionJudge::Order::as_added;
  for (const DamagedLine& line : damaged_) {
    if (is_placed && line.tick > finding.tick) break;
    finding.has_damage_among_its_lines = finding.has_damage_among_its_lines || line.tick >= first_tick;
    if (shape_.is_one_run || finding.may_lack_spans || has_word(line.text, finding.session))
      return finding.run.withdraw(undecided("it does not conform, but one of its lines may be a damaged one"));
  }
}

void SessionTable::conclude(Session& session, Finding finding) {
  finding.session = session.id();
  finding.run.covered.clear();
  const bool is_skipped =
      options_.skips_started && finding.run.outcome.failed() && began_before_the_log(session, finding.run);
  if (finding.run.outcome.failed() && !is_skipped) weigh_damage(finding, session.first_tick);
  if (shape_.is_one_run && !is_skipped) only_run_ = finding;
  if (finding.run.outcome.ending == Ending::finished) return set_state(session, State::finished);
  set_state(session, State::closed);
  session.records.clear();
  session.rest.reset();
  if (is_skipped) {
    ++verdicts_.skipped;
  } else if (finding.run.outcome.passed()) {
    ++verdicts_.open;
  } else {
    if (shape_.is_watched) news_.push_back(finding);
    verdicts_.add(protocol_, std::move(finding));
  }
}

Verdicts SessionTable::take_verdicts() {
  verdicts_.covered = workspace_.coverage.by_transition();
  return std::move(verdicts_);
}

}  // namespace parley
