#pragma once

#include "monitor/logs/logged.hpp"
#include "monitor/logs/mailbox_order.hpp"
#include "monitor/logs/trace_reader.hpp"
#include "monitor/monitor.hpp"

namespace parley {

/// Puts the events of several logs into an order in which each receive follows its send. Among such orders it
/// follows the protocol's, which keeps the monitor's backlog small. It never waits for a log that is silent, except
/// that a send to a mailbox waits until its receiver's log tells its place.
class LogMerger {
 public:
  /// Without readers, it gets its events from `add`, and `end` says that there are no more.
  explicit LogMerger(const Monitor& monitor, std::vector<TraceReader*> readers = {});
  LogMerger(const LogMerger&) = delete;
  LogMerger& operator=(const LogMerger&) = delete;
  ~LogMerger() { assume_order_is_known(); }

  void add(Logged logged);
  void end() { is_ended_ = true; }

  /// Nothing if no event can be placed until more has arrived.
  std::optional<Logged> next();
  /// From now on the end of a log does not show that a send is missing.
  void take_ends_as_cuts() { ends_are_cuts_ = true; }
  /// The events that have been read, and wait for a send.
  [[nodiscard]] std::size_t unplaced() const { return unplaced_; }
  /// The same events, by role.
  [[nodiscard]] const std::vector<Queue<Logged>>& waiting() const { return waiting_; }

 private:
  static constexpr std::uint32_t no_file = UINT32_MAX;

  void assume_order_is_known();
  [[nodiscard]] bool all_have_ended() const;
  [[nodiscard]] bool is_in_a_mailbox(const Event& event) const {
    return mailboxes_ && protocol_.sight.checks(event.from, event.to);
  }
  bool read_from(std::uint32_t file);
  bool read_further();
  bool is_ready(RoleId role);
  [[nodiscard]] bool can_be_received(const Event& receive) const;
  [[nodiscard]] bool has_its_place(const Event& send) const;
  void note_place(const Event& send);
  [[nodiscard]] RoleId awaited_by(RoleId role) const;
  std::optional<Logged> take_in_turn();
  Logged take(RoleId role);
  [[nodiscard]] bool has_no_more(RoleId role) const;
  std::optional<Logged> take_unsent();

  const Protocol& protocol_;
  std::vector<TraceReader*> readers_;
  const Matcher& matcher_;
  const Inboxes& inboxes_;
  std::optional<MailboxOrder> mailboxes_;
  std::vector<Queue<Logged>> waiting_;  // by role
  std::vector<std::uint32_t> file_of_;
  std::vector<bool> has_untaken_;  // by mailbox: a send has been placed that its log does not take
  std::vector<bool> is_silent_;    // by file: it had nothing at the last look
  Queue<RoleId> receivers_;
  RoleId turn_ = 0;
  std::uint64_t calls_ = 0;
  bool has_met_silence_ = false;
  bool ends_are_cuts_ = false;
  bool is_ended_ = false;
  std::size_t unplaced_ = 0;
};

}  // namespace parley
