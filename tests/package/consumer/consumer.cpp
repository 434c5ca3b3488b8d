#include <iostream>
#include <parley/parley.hpp>

namespace {

// The guard makes the check call the solver.
constexpr const char* doubling = R"({
  "format": "parley-protocol/1", "roles": ["A", "B"], "registers": {"last": 0}, "initial": 0, "final": [2],
  "transitions": [
    {"from": 0, "to": 1, "sender": "A", "receiver": "B", "payload": [{"name": "x", "type": "int"}],
     "guard": "x > 0 && x < 100 && last' == x"},
    {"from": 1, "to": 2, "sender": "B", "receiver": "A", "payload": [{"name": "x", "type": "int"}],
     "guard": "x == 2 * last"}]})";

template <int Factor>
parley::Task<> multiply(parley::Self& self) {
  const parley::Received question = co_await self.receive("A");
  self.send("A", "", {Factor * question.values[0].as_int()});
}

}  // namespace

int main() {
  const parley::ProtocolPtr protocol = parley::parse(doubling);
  std::cout << parley::check(protocol).json << '\n'
            << parley::fuzz(protocol, {{"B", multiply<2>}}, {.seed = 1, .runs = 20}).json << '\n'
            << parley::fuzz(protocol, {{"B", multiply<3>}}, {.seed = 1, .runs = 20}).json << '\n';
}
