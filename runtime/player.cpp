#include "runtime/player.hpp"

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

void Player::catch_up() {
  if (!std::exchange(has_acted_, false)) return;
  if (actor_.stance().must_advance) actor_.advance(chooser_);
  inbox_.next_turn();
  for (const RoleId sender : actor_.stance().listens_to) inbox_.open(inbox_.from(sender));
}

bool Player::is_ready() {
  catch_up();
  readable_.clear();
  for (const RoleId sender : actor_.stance().listens_to) {
    Inbox::Channel& channel = inbox_.from(sender);
    if (inbox_.is_open(channel) && network_.offered(channel.messages) != nullptr) readable_.push_back(&channel);
  }
  return actor_.stance().can_send || !readable_.empty();
}

bool Player::act(Event& event, const Event* wanted) {
  while (is_ready()) {
    if (wanted != nullptr) {
      std::erase_if(readable_, [&](const Inbox::Channel* each) {
        return wanted->kind != EventKind::receive || each->from != wanted->from;
      });
    }
    const bool may_send = actor_.stance().can_send && (wanted == nullptr || wanted->kind == EventKind::send);
    const std::size_t options = readable_.size() + (may_send ? 1 : 0);
    if (options == 0) return false;
    const std::size_t pick = options == 1 ? 0 : chooser_.branch(role_, options);
    if (pick == readable_.size()) {
      event.kind = EventKind::send;
      event.from = role_;
      actor_.send(chooser_, wanted, event);
      return has_acted_ = true;
    }
    Inbox::Channel& channel = *readable_[pick];
    if (actor_.offer(channel.from, *network_.offered(channel.messages))) {
      event = {.kind = EventKind::receive,
               .from = channel.from,
               .to = role_,
               .message = network_.deliver(channel.messages)};
      return has_acted_ = true;
    }
    Inbox::close(channel);
  }
  return false;
}

}  // namespace parley
