#include "runtime/player.hpp"

#include "base/sorted.hpp"

#include <utility>

namespace parley {

Player::Player(const Network& network, RoleId role, Actor& actor, Inbox& inbox, std::uint64_t run_seed)
    : network_(network),
      role_(role),
      actor_(actor),
      inbox_(inbox),
      seed_(derive_seed(run_seed, role)),
      chooser_(seed_) {}

void Player::start() { actor_.start(seed_); }

[[gnu::always_inline]] inline void Player::catch_up() {
  if (!std::exchange(has_acted_, false)) return;
  if (actor_.stance().must_advance) actor_.advance(chooser_);
  inbox_.next_turn();
  left_.clear();
  for (const RoleId sender : actor_.stance().listens_to) inbox_.open(inbox_.from(sender));
  timer_.reset();
  if (actor_.stance().gives_up_on.empty()) return;
  // A canonical machine's peers are too quick for a real timer, so now and then it does not wait.
  const bool waits = is_patient_ && !(actor_.is_canonical() && chooser_.branch(role_, 4) == 0);
  timer_.emplace(waits ? actor_.stance().patience_seconds : 0);
}

bool Player::give_up(Event& event, const Event* wanted) {
  const std::span<const RoleId> peers = actor_.stance().gives_up_on;
  if (!timer_ || !timer_->passed() ||
      (wanted != nullptr && (wanted->kind != EventKind::timeout || !contains(peers, wanted->from))))
    return false;
  const RoleId from = wanted != nullptr ? wanted->from : peers[chooser_.branch(role_, peers.size())];
  event = {.kind = EventKind::timeout, .from = from, .to = role_};
  network_.give_up(inbox_, inbox_.from(from));
  actor_.give_up(from);
  return has_acted_ = true;
}

/// A few places are enough for a live run to vary, and the next are offered as those are left. A script may want
/// any.
void Player::add_overtaking(Inbox::Channel& channel) {
  constexpr std::size_t few = 8;
  for (std::size_t place = 0, found = 0; place < network_.offers(inbox_, channel) && (found < few || !is_patient_);
       ++place) {
    if (Network::repeats(channel, place) || contains(left_, Offered{&channel, place})) continue;
    readable_.push_back({&channel, place});
    ++found;
  }
}

bool Player::is_ready() {
  catch_up();
  readable_.clear();
  for (const RoleId sender : actor_.stance().listens_to) {
    Inbox::Channel& channel = inbox_.from(sender);
    if (!inbox_.is_open(channel) || network_.offers(inbox_, channel) == 0) continue;
    if (network_.reorders()) [[unlikely]]
      add_overtaking(channel);
    else
      readable_.push_back({&channel, 0});
  }
  return actor_.stance().can_send || !readable_.empty() || (timer_ && timer_->passed());
}

bool Player::act(Event& event, const Event* wanted) {
  while (is_ready()) {
    // A program takes a message that is there, however late it looks.
    if (timer_ && actor_.is_canonical() && give_up(event, wanted)) return true;
    if (wanted != nullptr) {
      std::erase_if(readable_, [&](const Offered& each) {
        return wanted->kind != EventKind::receive || each.channel->from != wanted->from ||
               (network_.reorders() && each.channel->messages[each.place] != wanted->message);
      });
    }
    const bool may_send = actor_.stance().can_send && (wanted == nullptr || wanted->kind == EventKind::send);
    const std::size_t options = readable_.size() + (may_send ? 1 : 0);
    if (options == 0) return give_up(event, wanted);
    const std::size_t pick = options == 1 ? 0 : chooser_.branch(role_, options);
    if (pick == readable_.size()) {
      event.kind = EventKind::send;
      event.from = role_;
      actor_.send(chooser_, wanted, event);
      return has_acted_ = true;
    }
    const auto [channel, place] = readable_[pick];
    if (actor_.offer(channel->from, channel->messages[place])) {
      event = {.kind = EventKind::receive,
               .from = channel->from,
               .to = role_,
               .message = network_.deliver(inbox_, *channel, place)};
      return has_acted_ = true;
    }
    if (network_.reorders())
      left_.push_back(readable_[pick]);
    else
      Inbox::close(*channel);
  }
  return false;
}

}  // namespace parley
