#include "protocol/message.hpp"

#include <algorithm>
#include <utility>

namespace parley {

/// One thread's unused bodies. A message may be dropped after its thread has emptied the list, so that is plain
/// data.
class Message::Spares {
 public:
  static Body* take() {
    if (first_ == nullptr) return make();
    ++room_;
    return std::exchange(first_, first_->next_spare);
  }
  static void give(Body* body) {
    constexpr std::size_t most_values = 16;
    const auto holds_text = [](const Value& value) { return value.type() > Type::boolean; };
    if (room_ == 0 || body->foreign || body->values.capacity() > most_values) return delete body;
    if (std::ranges::any_of(body->values, holds_text)) body->values.clear();
    --room_;
    body->next_spare = std::exchange(first_, body);
  }

 private:
  static constexpr std::size_t most = 4096;

  Spares() { room_ = most; }
  ~Spares() {
    while (first_ != nullptr) delete take();
    room_ = 0;
  }
  [[gnu::noinline]] static Body* make() {
    thread_local const Spares until_the_thread_ends;
    return new Body();
  }

  inline static constinit thread_local Body* first_ = nullptr;
  inline static constinit thread_local std::size_t room_ = 0;
};

void Message::retire(Body* body) { Spares::give(body); }

Values& Message::start_body() {
  Body* body = Spares::take();
  body->uses.store(1, std::memory_order_relaxed);
  body_.reset(body, /*add_ref=*/false);
  return body->values;
}

Message Message::foreign(Signature signature, Values values) {
  Message message;
  message.start_body() = std::move(values);
  message.body_->foreign = std::make_unique<Signature>(std::move(signature));
  return message;
}

}  // namespace parley
