#include "simulator/guidance/guide.hpp"

#include "base/sorted.hpp"
#include "base/text/stable_hash.hpp"

#include <algorithm>
#include <bit>

namespace parley {

namespace {

std::uint64_t mixed(std::uint64_t a, std::uint64_t b) { return Random(Random(a).next() + b).next(); }

std::uint64_t hash_of(const Value& value) {
  if (value.type() == Type::integer) return static_cast<std::uint64_t>(value.as_int());
  return stable_hash(value.type() == Type::string ? value.as_string() : value.to_json());
}

}  // namespace

std::uint64_t start_of_chain(std::uint64_t run_number) {
  constexpr std::uint64_t runs_alone = 32;
  if (run_number < runs_alone) return run_number;
  return std::max(std::bit_floor(run_number), run_number / longest_chain * longest_chain);
}

Guide::Guide(const Simulation& simulation, const CampaignOptions& options)
    : simulation_(simulation),
      protocol_(simulation.protocol()),
      options_(options),
      is_program_(protocol_.roles.size()) {
  for (const auto& [role, factory] : options.implementations) is_program_[role] = true;
  for (const Transition& step : protocol_.transitions) {
    is_choice_.push_back(protocol_.leaving(step.from).size() > 1);
    if (is_choice_.back()) choices_.push_back(step.id);
  }
}

void Guide::start_chain() {
  is_taken_.assign(protocol_.transitions.size(), false);
  untaken_choices_ = choices_.size();
  pairs_.clear();
  tries_.clear();
  answers_.clear();
  texts_.clear();
  leads_.clear();
}

void Guide::plan(std::uint64_t run_number, Recipe& recipe) {
  constexpr std::size_t newest = 3;
  Random random(mixed(options_.seed, run_number));
  recipe.legs.clear();
  std::uint64_t start = 0;
  if (!leads_.empty() && random.one_in(3)) {
    // The newest leads have come furthest.
    const Lead& lead = leads_[leads_.size() - 1 -
                              random.below(random.one_in(3) ? leads_.size() : std::min(newest, leads_.size()))];
    recipe = lead.recipe;
    start = lead.events;
    std::erase_if(recipe.legs, [&](const Recipe::Leg& leg) { return leg.start >= start; });
  }
  const bool has_learnt = run_number != start_of_chain(run_number);
  recipe.legs.push_back(
      {.number = run_number,
       .start = start,
       .goals = has_learnt && random.one_in(2) ? pick_goals(random) : std::vector<TransitionId>()});
  last_received_.assign(options_.implementations.empty() ? 0 : protocol_.roles.size(), foreign_signature);
  values_given_.clear();
  last_new_answer_.reset();
}

/// A goal that a guard or a program rules out must not use up the campaign.
bool Guide::is_worth_a_try(std::uint64_t goal_key) {
  constexpr unsigned most_tries = 3;
  return tries_[goal_key]++ < most_tries;
}

std::vector<TransitionId> Guide::pick_goals(Random& random) {
  constexpr int looks_for_a_pair = 4;
  if (choices_.empty()) return {};
  for (std::size_t offset = random.below(choices_.size()), left = choices_.size(); left > 0 && untaken_choices_ > 0;
       --left) {
    const TransitionId id = choices_[(offset + left) % choices_.size()];
    if (!is_taken_[id] && is_worth_a_try(pair_key(no_transition, id))) return {id};
  }
  for (int look = 0; look < looks_for_a_pair; ++look) {
    const TransitionId first = choices_[random.below(choices_.size())];
    std::span<const Transition> next = protocol_.leaving(protocol_.transitions[first].to);
    for (std::size_t left = protocol_.states.size(); next.size() == 1 && left > 0; --left)
      next = protocol_.leaving(next.front().to);
    if (!is_taken_[first] || next.size() < 2) continue;
    const TransitionId second = next[random.below(next.size())].id;
    if (!pairs_.contains(pair_key(first, second)) && is_worth_a_try(pair_key(first, second)))
      return {first, second};
  }
  return {};
}

/// What is left of a value when those are alike that say the same about a program's state: echoes of its input,
/// large numbers of one magnitude, and all texts after the first few, which are then ids or the like.
std::uint64_t Guide::gist_of(const Value& value, std::uint64_t place) {
  constexpr std::uint64_t largest_small = 32;
  constexpr std::size_t few_texts = 12;
  constexpr std::uint64_t echo = UINT64_MAX;
  const std::uint64_t hash = hash_of(value);
  if (value.type() == Type::boolean || (value.type() == Type::integer && hash <= largest_small)) return hash;
  if (values_given_.contains(hash)) return echo;
  if (value.type() == Type::integer) return largest_small + static_cast<std::uint64_t>(std::bit_width(hash));
  std::vector<std::uint64_t>& texts = texts_[place];
  if (texts.size() < few_texts && !contains(texts, hash)) texts.push_back(hash);
  return contains(texts, hash) ? hash : echo;
}

void Guide::note(const Event& event) {
  constexpr std::size_t most_values_given = 100'000;  // an endless run must not fill the memory
  if (!is_program_[event.actor()]) return;
  const Values& values = event.message.values();
  switch (event.kind) {
    case EventKind::timeout:
    case EventKind::receive:
      last_received_[event.to] = event.message.signature();
      for (std::size_t item = 0; item < values.size() && values_given_.size() < most_values_given; ++item)
        values_given_.insert(hash_of(values[item]));
      return;
    case EventKind::send: break;
  }
  const std::uint64_t answer =
      mixed(channel_key(event.from, event.to, event.message.signature()), last_received_[event.from]);
  bool is_new = answers_.insert(answer).second;
  for (std::size_t item = 0; item < values.size(); ++item) {
    const std::uint64_t place = mixed(answer, item);
    is_new = answers_.insert(mixed(place, gist_of(values[item], place))).second || is_new;
  }
  if (is_new && simulation_.events() < options_.max_steps - options_.max_steps / 8)
    last_new_answer_ = simulation_.events();
}

void Guide::learn(const Recipe& recipe) {
  constexpr std::size_t most_legs = 24;  // which keeps a run's id to a line or two
  if (last_new_answer_ && recipe.legs.size() < most_legs)
    leads_.push_back({.recipe = recipe, .events = *last_new_answer_});
  for (const TransitionId id : simulation_.coverage().taken()) {
    if (is_taken_[id]) continue;
    is_taken_[id] = true;
    if (is_choice_[id]) --untaken_choices_;
  }
  TransitionId last = no_transition;
  for (const TransitionId id : simulation_.coverage().opening()) {
    if (is_choice_[id]) pairs_.insert(pair_key(std::exchange(last, id), id));
  }
}

}  // namespace parley
