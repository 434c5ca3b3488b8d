#include "runtime/net/post_office.hpp"

#include <algorithm>
#include <utility>

namespace parley {

void PostOffice::account_for(const Event& event) {
  switch (event.kind) {
    case EventKind::send: post(event.to, event.message); break;
    case EventKind::receive: free_room(event.from); break;
    case EventKind::timeout:
      if (!discards_) break;
      if (accounts_[event.from].lengths.empty())
        ++accounts_[event.from].given_up;
      else
        free_room(event.from);
  }
}

void PostOffice::post(RoleId to, const Message& message) {
  const std::size_t before = outboxes_[to].size();
  codec_.append(outboxes_[to], message);
  accounts_[to].unpaid += outboxes_[to].size() - before;
  last_receiver_ = to;
  ++sent_;
}

void PostOffice::free_room(RoleId from) {
  Account& account = accounts_[from];
  account.taken += account.lengths.front();
  account.lengths.pop();
  if (account.taken < credit_step) return;
  account.held -= account.taken;
  tell(from, Credit{std::exchange(account.taken, 0)});
  ++sent_;
}

std::optional<PeerFrame> PostOffice::open(RoleId from, std::string_view line, Player& player) {
  PeerFrame frame = codec_.read(from, line);
  Account& account = accounts_[from];
  if (Message* message = std::get_if<Message>(&frame)) {
    if (account.held > channel_bytes + credit_step) throw Error(Error::Kind::error, "the channel is full");
    account.held += line.size() + 1;
    account.lengths.push(static_cast<std::uint32_t>(line.size() + 1));
    player.deliver(from, std::move(*message));
    if (account.given_up > 0) {
      --account.given_up;
      free_room(from);
    }
  } else if (const Credit* credit = std::get_if<Credit>(&frame)) {
    account.unpaid -= std::min(account.unpaid, credit->bytes);
  } else {
    return frame;
  }
  ++arrived_;
  return {};
}

}  // namespace parley
