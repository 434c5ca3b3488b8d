#include "runtime/net/post_office.hpp"

#include <utility>

namespace parley {

void PostOffice::account_for(const Event& event) {
  if (event.is_send()) {
    const std::size_t before = outboxes_[event.to].size();
    codec_.append(outboxes_[event.to], event.message);
    accounts_[event.to].unpaid += outboxes_[event.to].size() - before;
    last_receiver_ = event.to;
    ++sent_;
    return;
  }
  Account& account = accounts_[event.from];
  account.taken += account.lengths.front();
  account.lengths.pop();
  if (account.taken < credit_step) return;
  account.held -= account.taken;
  tell(event.from, Credit{std::exchange(account.taken, 0)});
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
  } else if (const Credit* credit = std::get_if<Credit>(&frame)) {
    account.unpaid -= std::min(account.unpaid, credit->bytes);
  } else {
    return frame;
  }
  ++arrived_;
  return {};
}

}  // namespace parley
