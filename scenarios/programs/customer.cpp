// The Customer of ../order.nuscr.
#include <parley/actor.hpp>

namespace {

parley::Task<bool> pay_with(parley::Self& self, const char* card) {
  self.send("Bank", "pay", {card});
  const parley::Received news = co_await self.receive("Bank", "Carrier");
  co_return news.label == "parcel";
}

parley::Task<> customer(parley::Self& self) {
  const std::int64_t count = co_await self.choose(1, 5);
  self.send("Shop", "order", {"teapot", count});
  const parley::Received answer = co_await self.receive("Shop");
  if (answer.label == "sold_out") co_return;
  for (const char* card : {"debit", "credit"}) {
    const bool paid = co_await pay_with(self, card);
    if (paid) co_return;
  }
  self.send("Shop", "cancel");
}

}  // namespace

int main() { return parley::serve(customer); }
