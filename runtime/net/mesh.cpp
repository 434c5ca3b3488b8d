#include "runtime/net/mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "base/limits.hpp"
#include "protocol/describe.hpp"
#include "runtime/net/link.hpp"

namespace parley {

namespace asio = boost::asio;
using asio::ip::tcp;
using namespace std::chrono_literals;
using Clock = Deadline::Clock;

class Mesh::Links {
 public:
  Links(const Identity& self, std::vector<Address> addresses)
      : self_(self), addresses_(std::move(addresses)), peers_(addresses_.size()) {
    const Address& own = addresses_[self.role];
    try {
      acceptor_ = tcp::acceptor(context_, *resolver_.resolve(own.host, std::to_string(own.port)).begin());
    } catch (const boost::system::system_error& fault) {
      throw Error(Error::Kind::error, fmt::format("cannot listen on {}: {}", own.text(), fault.code().message()));
    }
    accept();
    tick();
    heartbeat_thread_ = std::jthread([this](const std::stop_token& stop) { keep_alive(stop); });
  }

  void exchange(std::vector<std::string>& outboxes, double seconds, std::vector<Arrival>& arrivals) {
    const std::lock_guard lock(mutex_);
    send(outboxes);
    if (arrivals_.empty() && seconds > 0) {
      const Deadline deadline(seconds);
      while (arrivals_.empty() && !deadline.passed())
        context_.run_one_for(std::chrono::milliseconds(deadline.poll_milliseconds()));
    } else {
      catch_up();
    }
    arrivals.clear();
    arrivals.swap(arrivals_);
    for (const Arrival& arrival : arrivals) peers_[arrival.from].untaken = 0;
  }

  std::vector<RoleId> missing() {
    const std::lock_guard lock(mutex_);
    std::vector<RoleId> roles;
    for (std::size_t role = 0; role < peers_.size(); ++role) {
      if (role != self_.role && !peers_[role].link) roles.push_back(static_cast<RoleId>(role));
    }
    return roles;
  }

  std::string refusal_by(RoleId peer) {
    const std::lock_guard lock(mutex_);
    return peers_[peer].refusal;
  }

  std::vector<std::string> take_notices() {
    const std::lock_guard lock(mutex_);
    return std::exchange(notices_, {});
  }

  void close(std::vector<std::string>& outboxes) {
    const std::lock_guard lock(mutex_);
    send(outboxes);
    closing_ = true;
    for (Peer& peer : peers_) {
      if (peer.link) peer.link->finish();
    }
    const auto is_open = [](const Peer& peer) { return peer.link && peer.link->is_open(); };
    const auto is_writing = [&](const Peer& peer) { return is_open(peer) && peer.link->is_writing(); };
    // A slow link gets the time for what is still queued; a silent one is dropped by `tick`.
    for (Deadline patience(1); !patience.passed() && std::any_of(peers_.begin(), peers_.end(), is_open);) {
      context_.run_one_for(tick_period);
      if (std::any_of(peers_.begin(), peers_.end(), is_writing)) patience = Deadline(1);
    }
  }

 private:
  static constexpr auto tick_period = 100ms;
  static constexpr std::chrono::duration<double> silence{silence_seconds};

  struct Peer {
    std::shared_ptr<Link> link;
    std::size_t untaken = 0;  // bytes in `arrivals_`
    bool dialling = false;
    std::string refusal;
  };
  struct Newcomer {
    std::weak_ptr<Link> link;
    Clock::time_point since;
    std::shared_ptr<bool> admitted;
  };

  void send(std::vector<std::string>& outboxes) {
    for (std::size_t role = 0; role < outboxes.size(); ++role) {
      if (peers_[role].link && !outboxes[role].empty()) peers_[role].link->write(outboxes[role]);
      outboxes[role].clear();
    }
  }

  /// Bounded, so that a flood of connections cannot hold the thread.
  void catch_up() {
    for (std::size_t handlers = 256 + 4 * peers_.size(); handlers > 0 && context_.poll_one() > 0;) --handlers;
  }

  void keep_alive(const std::stop_token& stop) {
    std::mutex idle;
    std::condition_variable_any never;
    for (std::unique_lock waiting(idle);
         !never.wait_for(waiting, stop, tick_period, [&] { return stop.stop_requested(); });) {
      if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) catch_up();
    }
  }

  void tick() {
    constexpr unsigned ticks_between_heartbeats = 5;
    const Clock::time_point now = Clock::now();
    // If this process was itself held up, what the peers sent meanwhile is still unread.
    const bool was_awake = now - std::exchange(last_tick_, now) < 1s;
    for (std::size_t role = 0; role < peers_.size(); ++role) {
      Peer& peer = peers_[role];
      if (!peer.link && !peer.dialling && role < self_.role && !closing_) dial(static_cast<RoleId>(role));
      if (!peer.link || !peer.link->is_open()) continue;
      if (ticks_ % ticks_between_heartbeats == 0 && !peer.link->is_writing()) peer.link->write("\n");
      if (!was_awake) peer.link->last_heard = now;
      if (now - peer.link->last_heard < silence) continue;
      peer.link->drop(fmt::format("nothing has come from it for {} s", silence_seconds));
      if (!closing_) arrivals_.back().fell_silent = true;
    }
    while (!newcomers_.empty() && now - newcomers_.front().since > silence) turn_away_oldest();
    if (!accepting_) accept();
    ++ticks_;
    ticker_.expires_after(tick_period);
    ticker_.async_wait([this](auto fault) {
      if (!fault) tick();
    });
  }

  void turn_away_oldest() {
    const std::shared_ptr<Link> link = newcomers_.front().link.lock();
    if (link && !*newcomers_.front().admitted) link->drop("it did not finish the handshake");
    newcomers_.pop_front();
  }

  void accept() {
    accepting_ = true;
    acceptor_.async_accept([this](auto fault, tcp::socket socket) {
      constexpr std::size_t most_strangers = 128;
      accepting_ = false;
      if (fault) return;  // out of descriptors, perhaps: the next tick tries again
      if (newcomers_.size() >= most_strangers + peers_.size()) turn_away_oldest();
      const auto is_free = [this](RoleId role) { return role > self_.role && !peers_[role].link; };
      greet(std::move(socket), std::make_shared<Handshake>(self_, is_free), no_role);
      accept();
    });
  }

  void dial(RoleId role) {
    peers_[role].dialling = true;
    resolver_.async_resolve(
        addresses_[role].host, std::to_string(addresses_[role].port), [this, role](auto, const auto& endpoints) {
          const auto socket = std::make_shared<tcp::socket>(context_);
          asio::async_connect(*socket, endpoints, [this, role, socket](auto fault, const tcp::endpoint& remote) {
            // TCP can connect a socket to itself when nobody listens on a local port yet.
            if (fault || socket->local_endpoint(fault) == remote)
              peers_[role].dialling = false;
            else
              greet(std::move(*socket), std::make_shared<Handshake>(self_, role), role);
          });
        });
  }

  void greet(tcp::socket socket, const std::shared_ptr<Handshake>& handshake, RoleId dialled) {
    const auto link = std::make_shared<Link>(std::move(socket));
    const auto admitted = std::make_shared<bool>(false);
    newcomers_.push_back({link, Clock::now(), admitted});
    link->longest_line = Handshake::longest_line;
    link->on_lines = [this, &own = *link, handshake, admitted, dialled](std::string_view lines) {
      if (*admitted) return take(handshake->peer(), lines);
      const std::string_view line = lines.substr(0, lines.find('\n'));
      const Handshake::Progress progress = handshake->read(line);
      own.write(progress.reply);
      if (progress.state == Handshake::Progress::State::refused) {
        if (dialled != no_role) peers_[dialled].refusal = progress.reason;
        own.drop(progress.reason);
      } else if (progress.state == Handshake::Progress::State::accepted) {
        *admitted = true;
        own.longest_line = 2 * limits::line_bytes;
        peers_[handshake->peer()] = {own.shared_from_this(), 0, false, ""};
        arrivals_.push_back({handshake->peer(), "", ""});
      }
      return line.size() + 1;
    };
    link->on_loss = [this, handshake, admitted, dialled](const std::string& cause) {
      if (*admitted) return arrivals_.push_back({handshake->peer(), "", cause});
      if (dialled != no_role) peers_[dialled].dialling = false;
      notice(dialled == no_role ? "refused a connection: " + cause
                                : fmt::format("no link to {} yet: {}", role_name(self_.protocol, dialled), cause));
    };
    link->write(handshake->opening());
    link->read();
  }

  std::size_t take(RoleId from, std::string_view lines) {
    if (closing_ || lines == "\n") return lines.size();
    arrivals_.push_back({from, std::string(lines), ""});
    peers_[from].untaken += lines.size();
    if (peers_[from].untaken > 2 * channel_bytes) peers_[from].link->drop("it sent more than a channel holds");
    return lines.size();
  }

  void notice(const std::string& text) {
    constexpr std::size_t most_notices = 50;
    if (noticed_.size() < most_notices && noticed_.insert(text).second) notices_.push_back(text);
  }

  const Identity& self_;
  std::vector<Address> addresses_;
  std::mutex mutex_;  // held by whichever thread runs the context
  asio::io_context context_{1};
  tcp::resolver resolver_{context_};
  tcp::acceptor acceptor_{context_};
  asio::steady_timer ticker_{context_};
  std::vector<Peer> peers_;
  std::deque<Newcomer> newcomers_;
  std::vector<Arrival> arrivals_;
  std::set<std::string> noticed_;
  std::vector<std::string> notices_;
  Clock::time_point last_tick_ = Clock::now();
  unsigned ticks_ = 0;
  bool accepting_ = false;
  bool closing_ = false;
  std::jthread heartbeat_thread_;
};

Mesh::Mesh(const Identity& self, std::vector<Address> addresses)
    : links_(std::make_unique<Links>(self, std::move(addresses))) {}
Mesh::~Mesh() = default;

void Mesh::exchange(std::vector<std::string>& outboxes, double seconds, std::vector<Arrival>& arrivals) {
  links_->exchange(outboxes, seconds, arrivals);
}
std::vector<RoleId> Mesh::missing() { return links_->missing(); }
std::string Mesh::refusal_by(RoleId peer) { return links_->refusal_by(peer); }
std::vector<std::string> Mesh::take_notices() { return links_->take_notices(); }
void Mesh::close(std::vector<std::string>& outboxes) { links_->close(outboxes); }

}  // namespace parley
