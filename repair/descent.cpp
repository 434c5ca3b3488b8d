#include "repair/descent.hpp"

namespace parley::repairing {
namespace {

using Ruling = Judge::Ruling;

class Descent {
 public:
  Descent(Hunt& hunt, const Deadline& deadline) : hunt_(hunt), deadline_(deadline) {}

  void run() {
    // Each try leaves counterexamples that guide the next.
    constexpr int tries = 3;
    for (int tried = 0; tried < tries; ++tried) complete({});
    for (std::size_t piece = 2; !hunt_.repairs.empty() && piece < hunt_.best_size() && !is_over();) {
      const std::size_t before = hunt_.best_size();
      for (std::size_t first = 0; first + 1 < hunt_.best_size() && !is_over(); first += piece / 2)
        complete(without(hunt_.repairs.front(), first, piece));
      if (hunt_.best_size() == before) piece *= 2;
    }
  }

  /// In large pieces first.
  void trim(Plan plan) {
    for (std::size_t piece = plan.size() / 2; piece > 0; piece /= 2) {
      for (std::size_t first = 0; first + piece <= plan.size() && !is_over();) {
        if (Plan shorter = without(plan, first, piece); rule_on(shorter).kind == Ruling::Kind::repairs)
          plan = std::move(shorter);
        else
          first += piece;
      }
    }
  }

 private:
  using Score = std::tuple<std::size_t, std::size_t, Burden>;

  [[nodiscard]] bool is_over() const {
    return deadline_.passed() || hunt_.is_over() || looked_at_ > hunt_.limits.most_plans;
  }

  Ruling rule_on(const Plan& plan) {
    ++looked_at_;
    return hunt_.rule_on(plan);
  }

  [[nodiscard]] Score score_of(const Plan& plan, const Ruling& ruling) const {
    const bool is_hopeless =
        ruling.kind > Ruling::Kind::fails || (!ruling.faults.empty() && ruling.faults.front().empty());
    return {is_hopeless ? SIZE_MAX : independent_count(ruling.faults) + ruling.hints.size(), ruling.faults.size(),
            hunt_.judge.channels.burden_of(plan)};
  }

  /// The known counterexamples rank all, and the checker is asked about the first few.
  std::optional<Plan> best_extension(const Plan& plan, const Ruling& ruling) {
    constexpr std::size_t few = 4;
    constexpr std::size_t most_on_a_hint = 200;
    constexpr std::size_t most_options = 500;
    Fault fault = ruling.faults.empty() ? ruling.hints.front() : ruling.faults.front();
    // The same message again would mend only a fault that the first has brought, and so on for ever.
    std::erase_if(fault, [&](const Option& option) {
      return std::ranges::count(plan, option.addition.route(), &Addition::route) > 0 &&
             option.freedom == Option::Freedom::any && hunt_.survey.sites[option.addition.site].spot.values.empty();
    });
    fault.resize(std::min(fault.size(), most_options));
    std::vector<std::pair<Score, Plan>> ranked;
    for (Plan& next : hunt_.extensions(plan, fault)) {
      if (is_over()) return {};
      ++looked_at_;
      const Score score = score_of(next, {.faults = hunt_.judge.known_faults(next)});
      ranked.emplace_back(score, std::move(next));
    }
    std::ranges::stable_sort(ranked, {}, &std::pair<Score, Plan>::first);
    ranked.resize(std::min(ranked.size(), ruling.faults.empty() ? most_on_a_hint : few));
    for (const auto& [score, next] : ranked) {
      if (is_over()) return {};
      if (rule_on(next).kind == Ruling::Kind::repairs) return next;
    }
    for (auto& [score, next] : ranked) score = score_of(next, rule_on(next));
    const auto best = std::ranges::min_element(ranked, {}, &std::pair<Score, Plan>::first);
    return best == ranked.end() || std::get<0>(best->first) == SIZE_MAX ? std::nullopt
                                                                        : std::optional(best->second);
  }

  void complete(Plan plan) {
    // Trimming often takes back some of the excess.
    const std::size_t longest =
        hunt_.repairs.empty() ? 4 * hunt_.survey.sites.size() : hunt_.best_size() * 5 / 4 + 1;
    while (plan.size() <= longest && !is_over()) {
      const Ruling ruling = rule_on(plan);
      if (ruling.kind == Ruling::Kind::repairs) return trim(std::move(plan));
      if (ruling.kind != Ruling::Kind::fails || (ruling.faults.empty() && ruling.hints.empty())) return;
      std::optional<Plan> next = best_extension(plan, ruling);
      if (!next) return;
      plan = std::move(*next);
    }
  }

  Hunt& hunt_;
  const Deadline& deadline_;
  std::size_t looked_at_ = 0;
};

}  // namespace

void trim_best(Hunt& hunt, const Deadline& deadline) {
  if (!hunt.repairs.empty()) Descent(hunt, deadline).trim(hunt.repairs.front());
}

void descend(Hunt& hunt, const Deadline& deadline) { Descent(hunt, deadline).run(); }

}  // namespace parley::repairing
