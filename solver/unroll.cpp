#include "solver/unroll.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>

#include "base/limits.hpp"

// Incremental bounded model checking. Layer k has its own copy of the variables, a flag for each node that k edges
// can reach, and a flag for each edge into those. A node's flag implies that of some entering edge, which implies
// its guard, its effect, and its source's flag in the layer before. So assuming the goal's flag in the last layer
// asks for a path of exactly that length, and one solver serves every length.

namespace parley {
namespace {

/// After a path whose values are too large a slightly longer one may do, but each layer costs many checks.
constexpr std::size_t layers_past_too_large = 8;

struct PathBounds {
  std::int64_t low = INT64_MIN;  ///< of every number on the path
  std::int64_t high = INT64_MAX;
  std::int64_t rounds;  ///< of each shortcut
};

/// From the easiest to read to the largest that can be listed at all.
constexpr std::array<PathBounds, 7> path_bounds{{{.low = 0, .high = 9, .rounds = 9},
                                                 {.low = -200, .high = 200, .rounds = 200},
                                                 {.low = 0, .rounds = 9},
                                                 {.rounds = 9},
                                                 {.rounds = 200},
                                                 {.rounds = 5000},
                                                 {.rounds = static_cast<std::int64_t>(limits::witness_steps)}}};

class Unrolling {
 public:
  Unrolling(SmtContext& smt, const System& system, const std::vector<Shortcut>& shortcuts, std::uint32_t start)
      : smt_(smt),
        system_(system),
        shortcuts_(shortcuts),
        leaving_(system.leaving()),
        solver_(smt.solver(smt.effort())) {
    for (std::size_t i = 0; i < shortcuts.size(); ++i) {
      leaving_[shortcuts[i].edge.from].push_back(static_cast<std::uint32_t>(system.edges.size() + i));
    }
    layers_.push_back({.values = fresh_like(system.variables), .at = {{start, smt.context().bool_val(true)}}});
  }

  Reach run(std::uint32_t goal, std::size_t longest, Reach::Wanted wanted) {
    Reach::Answer so_far = Reach::Answer::no;
    while (!layers_.back().at.empty()) {
      if (layers_.size() > longest) return {so_far == Reach::Answer::no ? Reach::Answer::unknown : so_far, {}};
      add_layer();
      const auto arrived = layers_.back().at.find(goal);
      if (arrived == layers_.back().at.end()) continue;
      const z3::check_result result = check({arrived->second});
      if (result == z3::unknown) return {so_far == Reach::Answer::no ? Reach::Answer::unknown : so_far, {}};
      if (result == z3::unsat) continue;
      if (wanted == Reach::Wanted::answer) return {Reach::Answer::yes, {}};
      if (std::optional<Reach> found = modest_path(goal, arrived->second)) return std::move(*found);
      so_far = Reach::Answer::too_large;
      longest = std::min(longest, layers_.size() + layers_past_too_large);
    }
    return {so_far, {}};
  }

 private:
  struct Entry {
    std::uint32_t edge;
    z3::expr taken;
    Terms inputs;
  };
  struct Layer {
    Terms values;
    std::map<std::uint32_t, z3::expr> at;  // by node
    std::vector<Entry> entries;
  };

  [[nodiscard]] const System::Edge& edge_at(std::uint32_t index) const {
    return index < system_.edges.size() ? system_.edges[index] : shortcuts_[index - system_.edges.size()].edge;
  }

  Terms fresh_like(const Terms& terms) {
    Terms made = smt_.fresh_like(terms);
    numbers_ = std::move(numbers_) + made;
    return made;
  }

  z3::check_result check(const Terms& assumptions) { return solver_.check(smt_.vector(assumptions)); }

  void add_layer() {
    Layer layer{.values = fresh_like(system_.variables)};
    std::map<std::uint32_t, Terms> ways;
    for (const auto& [node, is_here] : layers_.back().at) {
      for (const std::uint32_t index : leaving_[node]) {
        const System::Edge& edge = edge_at(index);
        const Entry entry{.edge = index, .taken = smt_.fresh(Type::boolean), .inputs = fresh_like(edge.inputs)};
        if (index >= system_.edges.size()) rounds_.push_back(entry.inputs.front());
        const Terms from = system_.variables + edge.inputs;
        const Terms to = layers_.back().values + entry.inputs;
        const Terms next = smt_.replaced(edge.next, from, to);
        Terms effects{is_here, smt_.replaced(edge.guard, from, to)};
        for (std::size_t i = 0; i < next.size(); ++i) effects.push_back(layer.values[i] == next[i]);
        solver_.add(z3::implies(entry.taken, smt_.all(effects)));
        ways[edge.to].push_back(entry.taken);
        layer.entries.push_back(entry);
      }
    }
    for (const auto& [node, taken] : ways) {
      const z3::expr is_here = smt_.fresh(Type::boolean);
      solver_.add(z3::implies(is_here, smt_.any(taken)));
      layer.at.emplace(node, is_here);
    }
    layers_.push_back(std::move(layer));
  }

  /// Small values read better, and few rounds keep the trace short.
  std::optional<Reach> modest_path(std::uint32_t goal, const z3::expr& arrived) {
    for (const auto& [low, high, rounds] : path_bounds) {
      const z3::expr bounded = smt_.fresh(Type::boolean);
      solver_.add(z3::implies(bounded, smt_.within(numbers_, low, high) && smt_.within(rounds_, 0, rounds)));
      if (check({arrived, bounded}) == z3::sat) return path_in(solver_.get_model(), goal);
    }
    return {};
  }

  std::optional<Reach> path_in(const z3::model& model, std::uint32_t goal) {
    std::vector<Reach::Hop> backwards;
    for (std::size_t depth = layers_.size() - 1, node = goal; depth > 0; --depth) {
      const std::vector<Entry>& entries = layers_[depth].entries;
      const auto entry = std::find_if(entries.begin(), entries.end(), [&](const Entry& each) {
        return edge_at(each.edge).to == node && is_true_in(model, each.taken);
      });
      assert(entry != entries.end() && "a node's flag implies that of an edge into it");
      backwards.push_back({.edge = entry->edge,
                           .inputs = values_in(model, entry->inputs),
                           .before = values_in(model, layers_[depth - 1].values)});
      node = edge_at(entry->edge).from;
    }
    Reach found{Reach::Answer::yes, {}};
    for (auto hop = backwards.rbegin(); hop != backwards.rend(); ++hop) {
      if (hop->edge < system_.edges.size())
        found.path.push_back(*hop);
      else if (!expand(shortcuts_[hop->edge - system_.edges.size()], *hop, found.path))
        return {};
    }
    return found;
  }

  /// The hops of one round from `state`, which becomes the state after it. They are appended to `path`.
  bool add_round(const Shortcut& shortcut, const System::Edge& round, Terms& state, std::vector<Reach::Hop>& path) {
    const z3::expr steady =
        leads_to(smt_, round, shortcut.one_round) && smt_.within(round.inputs, INT64_MIN, INT64_MAX);
    std::optional<z3::model> model;
    if (smt_.check(smt_.replaced(steady, system_.variables, state), &model) != z3::sat) return false;
    const Terms inputs = values_in(*model, round.inputs);
    auto next_input = inputs.begin();
    for (const std::uint32_t index : shortcut.cycle) {
      const System::Edge& edge = system_.edges[index];
      const Terms own(next_input, next_input + std::ssize(edge.inputs));
      next_input += std::ssize(edge.inputs);
      path.push_back({.edge = index, .inputs = own, .before = state});
      state = values_in(*model, smt_.replaced(edge.next, system_.variables + edge.inputs, state + own));
    }
    return true;
  }

  /// Where each number is that of `last` plus `times` its change since `earlier`.
  static Terms continued(const Terms& earlier, const Terms& last, const z3::expr& times) {
    Terms made;
    for (std::size_t i = 0; i < last.size(); ++i)
      made.push_back(z3::eq(earlier[i], last[i]) || last[i].is_bool()
                         ? last[i]
                         : last[i] + (last[i] - earlier[i]).simplify() * times);
    return made;
  }

  /// Whether `left` more rounds can go on as the last two of `path` do, with every number changing steadily.
  bool can_continue(const std::vector<Reach::Hop>& path, std::size_t length, std::int64_t left) {
    const z3::expr times = smt_.fresh(Type::integer);
    const std::span<const Reach::Hop> two = std::span(path).last(2 * length);
    Terms demands;
    for (std::size_t i = 0; i < length; ++i) {
      const System::Edge& edge = system_.edges[two[i].edge];
      const std::size_t next = (i + 1) % length;
      const Terms values =
          continued(two[i].before + two[i].inputs, two[i + length].before + two[i + length].inputs, times);
      const Terms target = continued(two[next].before, two[next + length].before, next == 0 ? times + 1 : times);
      demands.push_back(smt_.replaced(leads_to(smt_, edge, target), system_.variables + edge.inputs, values) &&
                        smt_.within(values, INT64_MIN, INT64_MAX));
    }
    return smt_.check(times >= 0 && times <= smt_.context().int_val(left) && !smt_.all(demands)) == z3::unsat;
  }

  /// Lists the rounds of a shortcut edge by edge. The solver gives the first few, and the rest if they are uneven.
  bool expand(const Shortcut& shortcut, const Reach::Hop& hop, std::vector<Reach::Hop>& path) {
    assert(hop.inputs.size() == 1 && "the number of rounds");
    const std::int64_t rounds = hop.inputs.front().get_numeral_int64();
    const std::size_t length = shortcut.cycle.size();
    if (path.size() + static_cast<std::size_t>(rounds) * length > limits::witness_steps) return false;
    const System::Edge round = composed(smt_, system_, shortcut.cycle);
    Terms state = hop.before;
    std::int64_t done = 0;
    while (done < rounds && (done < 2 || !std::has_single_bit(static_cast<std::uint64_t>(done)) ||
                             !can_continue(path, length, rounds - done))) {
      if (!add_round(shortcut, round, state, path)) return false;
      ++done;
    }
    const auto next_values = [&](const Terms& earlier, Terms last) {
      for (std::size_t i = 0; i < last.size(); ++i) {
        if (last[i].is_bool() || z3::eq(earlier[i], last[i])) continue;
        const std::int64_t number = last[i].get_numeral_int64();
        last[i] = smt_.context().int_val(
            static_cast<std::int64_t>(2 * __int128_t{number} - earlier[i].get_numeral_int64()));
      }
      return last;
    };
    for (std::size_t left = static_cast<std::size_t>(rounds - done) * length; left > 0; --left) {
      const Reach::Hop& earlier = path[path.size() - 2 * length];
      const Reach::Hop& last = path[path.size() - length];
      path.push_back(
          {last.edge, next_values(earlier.inputs, last.inputs), next_values(earlier.before, last.before)});
    }
    return true;
  }

  SmtContext& smt_;
  const System& system_;
  const std::vector<Shortcut>& shortcuts_;
  std::vector<std::vector<std::uint32_t>> leaving_;  // shortcuts are numbered after the edges
  z3::solver solver_;
  std::vector<Layer> layers_;
  Terms numbers_;  // every variable and input of every layer
  Terms rounds_;   // the inputs of the shortcuts
};

}  // namespace

Reach unroll(SmtContext& smt, const System& system, const std::vector<Shortcut>& shortcuts, std::uint32_t start,
             std::uint32_t goal, std::size_t longest, Reach::Wanted wanted) {
  return Unrolling(smt, system, shortcuts, start).run(goal, longest, wanted);
}

}  // namespace parley
