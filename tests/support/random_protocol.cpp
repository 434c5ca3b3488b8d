#include "tests/support/random_protocol.hpp"

#include <fmt/format.h>

#include <set>

#include "base/text/wording.hpp"
#include "readers/read.hpp"
#include "tests/support/property.hpp"

namespace parley::test {
namespace {

/// A graph in which state 0 is the first, and the states without edges are final.
class Sketch {
 public:
  Sketch(Random& random, std::size_t size) : random_(random), roles_(3 + random.below(3)) {
    switch (random.below(4)) {
      case 0: draw_freely(size + 2); break;
      case 1: draw_announced_choices(1 + size / 2); break;
      case 2: draw_reordered_branches(2 + size / 2); break;
      default: draw_announced_choices(1 + size / 2); mutate();
    }
  }

  [[nodiscard]] std::string json() const {
    std::vector<std::string> roles;
    std::vector<std::string> finals;
    std::vector<std::string> transitions;
    for (std::size_t role = 0; role < roles_; ++role) roles.push_back(letter('A', role));
    std::vector<std::size_t> reached{0};
    std::set<std::size_t> seen{0};
    for (std::size_t i = 0; i < reached.size(); ++i) {
      const Vertex& vertex = vertices_[reached[i]];
      if (vertex.edges.empty()) finals.push_back(std::to_string(reached[i]));
      for (const auto& [message, to] : vertex.edges) {
        transitions.push_back(fmt::format(R"({{"from":{},"to":{},"sender":{},"receiver":{},"label":{}}})",
                                          reached[i], to, roles[vertex.sender], roles[message.first],
                                          letter('a', message.second)));
        if (seen.insert(to).second) reached.push_back(to);
      }
    }
    return fmt::format(
        R"({{"format":"parley-protocol/1","roles":[{}],"initial":0,"final":[{}],"transitions":[{}]}})",
        joined(roles, ","), joined(finals, ","), "\n" + joined(transitions, ",\n"));
  }

 private:
  struct Vertex {
    std::size_t sender = 0;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> edges;  // by receiver and label
  };

  static std::string letter(char first, std::size_t index) {
    return {'"', static_cast<char>(first + static_cast<char>(index)), '"'};
  }

  std::size_t other_than(std::size_t role) { return (role + 1 + random_.below(roles_ - 1)) % roles_; }

  /// A new state with one edge.
  std::size_t before(std::size_t next, std::size_t sender, std::size_t receiver, std::size_t label) {
    vertices_.push_back({sender, {{{receiver, label}, next}}});
    return vertices_.size() - 1;
  }

  /// Any shape at all: self-loops, joins, loops that a role does not see, and protocols that never end.
  void draw_freely(std::size_t states) {
    const std::size_t labels = 1 + random_.below(4);
    vertices_.resize(states + 1);
    for (std::size_t state = 0; state < states; ++state) {
      Vertex& vertex = vertices_[state];
      for (std::size_t count = random_.one_in(2) ? 1 : 2 + random_.below(2); count > 0; --count) {
        const std::size_t receiver = other_than(vertex.sender);
        const std::size_t to = count == 1 && !random_.one_in(8) ? state + 1 : random_.below(states + 1);
        vertex.edges[{receiver, random_.below(labels)}] = to;
        if (to > state) vertices_[to].sender = random_.one_in(3) ? random_.below(roles_) : receiver;
      }
    }
  }

  /// Each choice is passed on from role to role before the branches join or loop: often implementable.
  void draw_announced_choices(std::size_t choices) {
    vertices_.resize(choices + 1);
    const std::size_t leader = random_.below(roles_);
    for (std::size_t state = 0; state < choices; ++state) {
      const std::size_t chooser = random_.one_in(3) ? random_.below(roles_) : leader;
      vertices_[state].sender = chooser;
      const std::uint64_t usual_route = random_.next();
      for (std::size_t branch = 0, count = 2 + random_.below(2); branch < count; ++branch) {
        const std::size_t target = branch == 0 && !random_.one_in(8) ? state + 1 : random_.below(choices + 1);
        announce(state, branch, target, Random(random_.one_in(3) ? random_.next() : usual_route));
      }
    }
  }

  void announce(std::size_t state, std::size_t label, std::size_t next, Random route) {
    std::vector<std::size_t> order{vertices_[state].sender};
    for (std::size_t i = 1; i < roles_; ++i) {
      order.push_back((order.front() + i) % roles_);
      std::swap(order[i], order[1 + route.below(i)]);
    }
    const bool direct = route.one_in(2);
    for (std::size_t i = roles_ - 1; i > 1; --i) {
      const std::size_t teller = order[direct ? 0 : route.below(i)];
      if (!random_.one_in(12)) next = before(next, teller, order[i], label);
    }
    vertices_[state].edges[{order[1], label}] = next;
  }

  /// Two branches with the same messages in another order, where causality alone may tell a receiver which
  /// one it is in. These are the cases that availability decides.
  void draw_reordered_branches(std::size_t length) {
    std::vector<std::pair<std::size_t, std::size_t>> channels;
    for (std::size_t i = 0; i < length; ++i) {
      const std::size_t sender = random_.below(roles_);
      channels.emplace_back(sender, sender != 2 && random_.one_in(2) ? 2 : other_than(sender));
    }
    vertices_.resize(2);
    for (std::size_t branch = 0; branch < 2; ++branch) {
      std::size_t next = random_.one_in(4) ? 0 : 1;
      for (const auto& [sender, receiver] : channels) {
        next = before(next, sender, receiver, random_.one_in(4) ? branch : 0);
      }
      for (std::size_t role = 3; role < roles_; ++role) next = before(next, 0, role, branch);
      vertices_[0].edges[{1, branch}] = next;
      std::swap(channels[random_.below(length)], channels[random_.below(length)]);
    }
  }

  /// One more edge, or one redirected, gives cases close to the border between the verdicts.
  void mutate() {
    Vertex& vertex = vertices_[random_.below(vertices_.size())];
    const std::size_t receiver = other_than(vertex.sender);
    const std::size_t label = random_.below(3);
    vertex.edges[{receiver, label}] = random_.below(vertices_.size());
  }

  Random& random_;
  std::size_t roles_;
  std::vector<Vertex> vertices_;
};

}  // namespace

Protocol protocol_from(const std::string& text) { return read_protocol(Source("test", text)); }

Protocol random_protocol(Random& random, std::size_t size) { return protocol_from(Sketch(random, size).json()); }

void for_all_protocols(int count, const std::function<void(const Protocol&, Random&)>& property) {
  for_all(count, [&](const Case& made) {
    Random random(made.seed);
    const Protocol protocol = random_protocol(random, made.size);
    try {
      property(protocol, random);
    } catch (const std::exception& fault) {
      throw std::runtime_error(fmt::format("{}\n{}", fault.what(), protocol.sources.files.front().text()));
    }
  });
}

bool is_nontrivial(const Protocol& protocol) {
  std::set<RoleId> active;
  bool has_choice = false;
  for (const Transition& transition : protocol.transitions) {
    active.insert({transition.sender, transition.receiver});
    has_choice = has_choice || protocol.leaving(transition.from).size() > 1;
  }
  return has_choice && active.size() >= 3;
}

}  // namespace parley::test
