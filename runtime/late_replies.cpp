#include "base/sorted.hpp"
#include "runtime/canonical.hpp"

namespace parley {
namespace {

class IgnoringActor final : public Actor {
 public:
  explicit IgnoringActor(std::unique_ptr<Actor> inner) : inner_(std::move(inner)) {}

  void start(std::uint64_t seed) override {
    inner_->start(seed);
    given_up_.clear();
    stance_.must_advance = true;
  }

  void advance(Chooser& chooser) override {
    if (inner_->stance().must_advance) inner_->advance(chooser);
    stance_ = inner_->stance();
    senders_.assign(stance_.listens_to.begin(), stance_.listens_to.end());
    for (const auto& [sender, count] : given_up_) senders_.push_back(sender);
    sort_unique(senders_);
    stance_.listens_to = senders_;
  }

  void send(Chooser& chooser, const Event* wanted, Event& event) override {
    inner_->send(chooser, wanted, event);
    stance_.must_advance = true;
  }

  bool offer(RoleId from, const Message& message) override {
    const auto late = given_up_.find(from);
    if (late == given_up_.end()) return stance_.must_advance = inner_->offer(from, message);
    if (--late->second == 0) given_up_.erase(late);
    return stance_.must_advance = true;
  }

  void give_up(RoleId from) override {
    inner_->give_up(from);
    ++given_up_[from];
    stance_.must_advance = true;
  }

  [[nodiscard]] bool may_stop() const override { return inner_->may_stop(); }
  [[nodiscard]] bool is_canonical() const override { return true; }
  [[nodiscard]] std::vector<TransitionId> expected() const override { return inner_->expected(); }

 private:
  std::unique_ptr<Actor> inner_;
  std::map<RoleId, std::uint64_t> given_up_;  // by sender, the messages that have yet to come
  std::vector<RoleId> senders_;
};

}  // namespace

std::unique_ptr<Actor> ignoring_late_replies(std::unique_ptr<Actor> canonical) {
  return std::make_unique<IgnoringActor>(std::move(canonical));
}

}  // namespace parley
