#include "runtime/asio_runtime.hpp"

#include "base/process/interrupt.hpp"
#include "runtime/player.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/strand.hpp>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>

namespace parley {
namespace {

namespace asio = boost::asio;

class Runtime {
 public:
  Runtime(const Network& network, Cast& cast, Inboxes& inboxes, const RuntimeOptions& options)
      : options_(options),
        has_mailboxes_(network.has_mailboxes()),
        limit_(options.script.empty() ? options.max_steps : std::min(options.max_steps, options.script.size())),
        context_(static_cast<int>(options.threads)) {
    seats_.reserve(cast.size());
    for (std::size_t role = 0; role < cast.size(); ++role) {
      seats_.push_back({Player(network, static_cast<RoleId>(role), *cast[role], inboxes[role], options.seed),
                        asio::make_strand(context_)});
    }
  }

  Outcome run() {
    for (Seat& seat : seats_) {
      if (!options_.script.empty()) seat.player.drop_patience();
      seat.player.start();
    }
    for (Seat& seat : seats_) wake(seat);
    {
      std::vector<std::jthread> pool;
      for (unsigned i = 1; i < options_.threads; ++i) pool.emplace_back([this] { context_.run(); });
      context_.run();
    }
    if (error_) std::rethrow_exception(error_);
    return outcome_;
  }

 private:
  struct Seat {
    Player player;
    asio::strand<asio::io_context::executor_type> strand;
    bool resuming = false;                    // a handler that goes on acting is in the strand's queue
    std::optional<asio::steady_timer> timer;  // on the strand, made on first use
    bool is_timer_set = false;
  };

  void wake(Seat& seat) {
    asio::post(seat.strand, [this, &seat] { play(seat); });
  }

  void play(Seat& seat) {
    try {
      if (!seat.resuming) take_turn(seat);
      if (options_.script.empty() && (seat.is_timer_set || seat.player.timer())) keep_time(seat);
    } catch (const RunStopped& stop) {
      const std::lock_guard lock(mutex_);
      end(stop.outcome);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!ended_.exchange(true)) error_ = std::current_exception();
    }
  }

  /// A wait is cut into short ones, so that the end of the run or an interrupt is not kept waiting.
  void keep_time(Seat& seat) {
    const std::optional<Deadline>& deadline = seat.player.timer();
    if (!seat.timer) seat.timer.emplace(seat.strand);
    if (ended_ || !deadline) {
      seat.timer->cancel();
    } else if (!std::exchange(seat.is_timer_set, true)) {
      seat.timer->expires_after(std::chrono::milliseconds(deadline->poll_milliseconds()));
      seat.timer->async_wait([this, &seat](const boost::system::error_code& /*cancelled*/) {
        seat.is_timer_set = false;
        if (interrupt_requested()) {
          const std::lock_guard lock(mutex_);
          end({.ending = Ending::interrupted});
        }
        play(seat);
      });
    }
  }

  /// A turn ends after one send, so that a role that can send for ever does not keep its thread.
  void take_turn(Seat& seat) {
    Event event;
    std::unique_lock mailing(mailing_, std::defer_lock);
    do {
      if (ended_ || !seat.player.is_ready()) return;
      const Event* wanted = nullptr;
      if (const std::uint64_t next = steps_; next < options_.script.size()) {
        wanted = &options_.script[next];
        if (&seats_[wanted->actor()] != &seat) return;
      }
      if (!seat.player.act(event, wanted)) return;
      if (has_mailboxes_ && event.kind == EventKind::send) mailing.lock();
      if (!record(event)) return;
    } while (event.kind != EventKind::send);
    Seat& receiver = seats_[event.to];
    asio::post(receiver.strand, [this, &receiver, from = event.from, message = std::move(event.message)]() mutable {
      receiver.player.deliver(from, std::move(message));
      play(receiver);
    });
    if (mailing) mailing.unlock();
    if (!seat.player.is_ready()) return;
    seat.resuming = true;
    asio::post(seat.strand, [this, &seat] {
      seat.resuming = false;
      play(seat);
    });
  }

  /// The limit takes effect at the first event past it, so a run that ends exactly there is not cut.
  bool record(const Event& event) {
    const std::lock_guard lock(mutex_);
    if (steps_ == limit_) end({.ending = Ending::step_limit});
    if (interrupt_requested()) end({.ending = Ending::interrupted});
    if (ended_) return false;
    if (!options_.record(event)) end({.ending = Ending::step_limit});
    const std::uint64_t next = steps_.load(std::memory_order_relaxed) + 1;
    steps_.store(next, std::memory_order_release);
    if (next < options_.script.size()) wake(seats_[options_.script[next].actor()]);
    if (next == options_.script.size()) {
      for (Seat& seat : seats_) wake(seat);
    }
    return true;
  }

  void end(const Outcome& outcome) {
    if (!ended_.exchange(true)) outcome_ = outcome;
  }

  const RuntimeOptions& options_;
  bool has_mailboxes_;
  std::mutex mailing_;  // sends reach a mailbox in the order in which they are recorded
  std::uint64_t limit_;
  asio::io_context context_;
  std::vector<Seat> seats_;
  std::mutex mutex_;  // guards the record, and writes to all below
  std::atomic<std::uint64_t> steps_ = 0;
  std::atomic<bool> ended_ = false;
  Outcome outcome_;
  std::exception_ptr error_;
};

}  // namespace

Outcome run_on_asio(const Network& network, Cast& cast, Inboxes& inboxes, const RuntimeOptions& options) {
  return Runtime(network, cast, inboxes, options).run();
}

}  // namespace parley
