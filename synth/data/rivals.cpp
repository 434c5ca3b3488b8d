#include "synth/data/rivals.hpp"

#include "checker/finite/availability.hpp"

#include <cassert>

namespace parley {

bool Rivals::is_rival(const Transition& other, const Transition& receive) {
  constexpr std::size_t work = 50'000;  // small, as a run waits for it; giving up only means asking the oracle
  assert(other.involves(receive.receiver));
  if (other.sender == receive.sender && !protocol_.network.reorders()) return false;
  if (!protocol_.blocks.empty()) return true;
  const auto [entry, is_new] = known_.try_emplace(std::uint64_t{other.id} << 32U | receive.action);
  if (is_new) {
    const AvailabilityQuery query{.from = other.to,
                                  .sender = receive.sender,
                                  .receiver = receive.receiver,
                                  .signatures = {receive.signature},
                                  .also_blocked = other.times_out() ? no_role : other.receiver};
    entry->second = walk_availability(protocol_, query, work).answer != Availability::Answer::no;
  }
  return entry->second;
}

}  // namespace parley
