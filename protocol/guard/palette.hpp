#pragma once

#include <array>
#include <optional>
#include <parley/protocol/value.hpp>

#include "base/random.hpp"

namespace parley {

/// A letter or a digit of ASCII.
char32_t plain_character(Random& random);
/// One that programs tend to mishandle: a quote, a backslash, a line end, another script, an emoji.
char32_t odd_character(Random& random);

/// The wide values of one run: edges, awkward text, any JSON, new keys, and values that come back.
///
/// A run has habits, as in swarm testing: for each place in a payload, how often each of these is drawn. Were all
/// runs alike, none would have fifty different keys, and none would use one key fifty times.
class Palette {
 public:
  /// The end of a guard's range to which a run keeps, if any.
  enum class Lean : std::uint8_t { none, low, high };

  /// Forgets the values that were seen.
  void restart();
  void take_habits(std::uint64_t seed);
  /// A payload that a program has sent, before it is remembered. `kind` tells its messages apart.
  void look_for_handles(std::uint64_t kind, const Values& payload);
  /// A payload that anybody has sent.
  void remember(const Values& payload);

  /// For the `item`th value of a payload. Each gives nothing where a plain value is to be drawn.
  std::optional<std::int64_t> integer(Random& random, std::uint32_t item);
  std::optional<Value> string(Random& random, std::uint32_t item);
  std::optional<Value> json(Random& random, std::uint32_t item);
  /// A fraction, or a float of great magnitude.
  static Value real(Random& random);

  /// For a string that is made to fit a guard.
  [[nodiscard]] std::size_t odd_in_16(std::uint32_t item) const { return habit(item).odd; }
  /// Long strings are rationed, so that a program which joins them all can still answer in one line.
  bool grant_long_string();
  [[nodiscard]] Lean lean() const { return lean_; }

  /// Edges in a register make a run overflow, which is worth it only if a program gets to see them.
  bool reaches_guards = true;

 private:
  /// Each is a number of draws in 16, of those that the ones before it leave.
  struct Habit {
    std::size_t handle = 0;
    std::size_t again = 0;
    std::size_t odd = 0;
    std::size_t fresh = 0;
    std::size_t small = 0;
  };
  /// A place in a program's messages that may hold ids, tokens or the like: so far, each value was new to the run.
  struct Handles {
    std::uint64_t kind;
    std::uint32_t item;
    Values values;
    bool is_ruled_out = false;
  };
  struct Seen {
    Value value;
    std::uint32_t item;
  };

  [[nodiscard]] const Habit& habit(std::uint32_t item) const { return habits_[item % habits_.size()]; }
  /// A handle or an earlier value, if the habits say so.
  const Value* returning(Random& random, std::uint32_t item, std::optional<Type> type);
  const Value* handle(Random& random, std::optional<Type> type) const;
  const Value* seen_before(Random& random, std::uint32_t item, std::optional<Type> type);
  Value odd_string(Random& random, std::uint32_t item);

  std::array<Habit, 4> habits_;
  Lean lean_ = Lean::none;
  std::size_t handles_in_use_ = 1;  // few, so that several requests concern the same thing
  std::vector<Handles> handles_;
  std::vector<Seen> seen_;
  std::int64_t fresh_ = 0;
  unsigned long_strings_ = 0;
};

}  // namespace parley
