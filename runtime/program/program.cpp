#include "runtime/program/program.hpp"

#include "base/text/wording.hpp"

#include <utility>

namespace parley {
namespace {

class ProgramActor final : public Actor {
 public:
  ProgramActor(RoleId role, std::unique_ptr<Program> program) : role_(role), program_(std::move(program)) {}

  void start(std::uint64_t seed) override {
    stance_ = {.must_advance = true};
    fault_ = nullptr;
    has_request_ = false;
    running_ = true;
    program_->start(seed);
  }

  void advance(Chooser& chooser) override {
    constexpr std::size_t most_choices = 100'000;
    if (fault_) std::rethrow_exception(fault_);
    for (std::size_t choices = 0;; ++choices) {
      if (!has_request_) read();
      if (request_.kind != Request::Kind::choose) break;
      if (choices == most_choices) {
        throw ProgramFault(Ending::bad_output, role_,
                           "made " + counted(most_choices, "choice") + " in a row without sending or receiving");
      }
      program_->give(chooser.number(role_, request_.low, request_.high));
      has_request_ = false;
    }
    if (request_.kind == Request::Kind::defer) {
      throw ProgramFault(Ending::bad_output, role_, "said 'defer', which may only follow a message");
    }
    stance_ = {.can_send = request_.kind == Request::Kind::send, .done = request_.kind == Request::Kind::done};
    if (request_.kind != Request::Kind::receive) return;
    senders_.swap(request_.from);
    may_end_ = request_.may_end;
    stance_.listens_to = senders_;
    dispensable_.swap(request_.timeout);
    stance_.gives_up_on = dispensable_;
    stance_.patience_seconds = request_.seconds;
  }

  void send(Chooser& /*chooser*/, const Event* /*wanted*/, Event& event) override {
    event.to = request_.to;
    event.message = std::move(request_.message);
    has_request_ = false;
    stance_.must_advance = true;
  }

  /// A program that fails on a message has received it, so the fault waits for `advance`.
  bool offer(RoleId from, const Message& message) override {
    program_->give(from, message);
    try {
      read();
    } catch (const std::exception&) {
      fault_ = std::current_exception();
    }
    stance_.must_advance = fault_ || request_.kind != Request::Kind::defer;
    if (!stance_.must_advance) request_.kind = Request::Kind::receive;
    return stance_.must_advance;
  }

  void give_up(RoleId from) override {
    if (request_.is_unnamed) throw Undecided({.kind = Cause::Kind::unnamed_timer}, role_);
    program_->time_out(from);
    has_request_ = false;
    stance_.must_advance = true;
  }

  [[nodiscard]] bool may_stop() const override { return stance_.done || (!stance_.can_send && may_end_); }
  [[nodiscard]] bool has_exited() const override { return request_.by_exit; }
  [[nodiscard]] std::string diagnostics() override { return program_->diagnostics(); }

  void stop() override {
    if (!std::exchange(running_, false) || (has_request_ && request_.kind == Request::Kind::done)) return;
    const bool waits =
        has_request_ && (request_.kind == Request::Kind::receive || request_.kind == Request::Kind::choose);
    program_->stop(waits ? Program::Activity::waiting : Program::Activity::unknown);
  }

 private:
  void read() {
    has_request_ = false;
    program_->next(request_);
    has_request_ = true;
  }

  RoleId role_;
  std::unique_ptr<Program> program_;
  Request request_;
  bool has_request_ = false;  // `request_` is still to be carried out or answered
  bool running_ = false;
  std::vector<RoleId> senders_;
  std::vector<RoleId> dispensable_;
  bool may_end_ = false;
  std::exception_ptr fault_;
};

}  // namespace

std::unique_ptr<Actor> make_program_actor(RoleId role, std::unique_ptr<Program> program) {
  return std::make_unique<ProgramActor>(role, std::move(program));
}

}  // namespace parley
