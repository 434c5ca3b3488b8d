// The Customer of ../order.nuscr. It forgets that the bank may decline a card.
#include <parley/actor.hpp>

namespace {

parley::Task<> customer(parley::Self& self) {
  const std::int64_t count = co_await self.choose(1, 5);
  self.send("Shop", "order", {"teapot", count});
  const parley::Received answer = co_await self.receive("Shop");
  if (answer.label == "sold_out") co_return;
  self.send("Bank", "pay", {"debit"});
  co_await self.receive("Carrier");
}

}  // namespace

int main() { return parley::serve(customer); }
