// Random trees. Drafts are mostly well-formed by construction, and the others are thrown away.
#include "tests/support/reference_concurrent.hpp"

#include <set>
#include <span>

namespace parley::test {
namespace {

using Kind = Statement::Kind;
using Roles = std::bitset<most_roles>;

constexpr std::size_t most_histories = 600;

/// What the first messages of a body have to be.
struct Opening {
  std::optional<RoleId> from;
  std::optional<RoleId> to;  ///< set in the body of a `try`
};

/// What a body has to fit into.
struct Setting {
  Opening opening;
  Roles told;                ///< the roles that have heard of the latest decision
  std::set<Act> concurrent;  ///< the sends of the branches beside it
  std::set<Act> rivals;      ///< the sends that open other branches of its choice
  std::size_t width = 1;     ///< how many branches run at once
};

class Drafter {
 public:
  Drafter(Random& random, bool loops)
      : random_(random),
        roles_(random.one_in(10) ? 2 : 3 + random.below(2)),
        labels_(1 + random.below(3)),
        is_careful_(random.one_in(2)),
        has_loops_(loops) {}

  Tree draft(std::size_t messages) {
    Setting setting{.told = Roles().set()};
    if (roles_ == 2 || messages < 4 || !random_.one_in(4)) return {roles_, body(messages, setting)};
    const std::size_t around = random_.below(messages - 3);
    const std::size_t before = random_.below(around + 1);
    Tree tree{roles_, body(before, setting)};
    tree.body.push_back(crossing(messages - around, setting));
    std::ranges::move(body(around - before, setting), std::back_inserter(tree.body));
    return tree;
  }

 private:
  RoleId any_role() { return static_cast<RoleId>(random_.below(roles_)); }

  RoleId other_than(RoleId role) { return static_cast<RoleId>((role + 1 + random_.below(roles_ - 1)) % roles_); }

  RoleId sender(const Setting& setting) {
    if (setting.opening.from) return *setting.opening.from;
    RoleId role = any_role();
    while (is_careful_ && !setting.told[role] && !random_.one_in(20)) role = any_role();
    return role;
  }

  /// Positive numbers that add up to `total`.
  std::vector<std::size_t> shares(std::size_t total, std::size_t count) {
    std::vector<std::size_t> parts(count, 1);
    for (std::size_t left = total - count; left > 0; --left) ++parts[random_.below(count)];
    return parts;
  }

  Statement message(Setting& setting) {
    const RoleId from = sender(setting);
    Act send{.from = from, .to = setting.opening.to.value_or(other_than(from))};
    send.label = static_cast<char>('a' + random_.below(labels_));
    while (setting.concurrent.contains(send) || setting.rivals.contains(send)) ++send.label;
    setting.told.set(send.to);
    return {.send = send};
  }

  Body body(std::size_t messages, Setting& setting) {
    Body made;
    while (messages > 0) {
      const std::size_t share = random_.one_in(3) ? messages : 1 + random_.below(messages);
      made.push_back(statement(share, setting));
      messages -= made.back().kind == Kind::message ? 1 : share;
      setting.opening = {};
      setting.rivals.clear();
    }
    return made;
  }

  Statement statement(std::size_t messages, Setting& setting) {
    const std::size_t lot = random_.below(12);
    if (lot < 2 && messages >= 2) return choice(messages, setting);
    if (setting.opening.to) return message(setting);
    if (lot == 2 && messages >= 4 && roles_ > 2 && setting.width == 1) return crossing(messages, setting);
    if (lot < 5 && messages >= 2 && setting.width < 4) return par(messages, setting);
    if (lot == 5 || (lot == 6 && messages >= 2)) return attempt(messages, setting);
    if (lot > 8 && has_loops_) return loop(messages, setting);
    return message(setting);
  }

  std::size_t branch_count(std::size_t messages) { return messages >= 3 && random_.one_in(4) ? 3 : 2; }

  Statement choice(std::size_t messages, const Setting& outer) {
    Statement made{.kind = Kind::choice};
    Setting start = outer;
    start.opening.from = sender(outer);
    start.told = Roles().set(*start.opening.from);
    for (const std::size_t share : shares(messages, branch_count(messages))) {
      Setting setting = start;
      Body branch = body(share, setting);
      if (!made.bodies.empty() && random_.one_in(2)) echo(made.bodies.front(), branch);
      for (const Act& opener : openers_of(branch)) start.rivals.insert(opener);
      made.bodies.push_back(std::move(branch));
    }
    return made;
  }

  /// Lets `branch` go on much as `model` does, so that roles confuse the two.
  void echo(const Body& model, Body& branch) {
    branch.resize(1);
    const std::span<const Statement> rest = std::span(model).subspan(model.front().kind == Kind::message ? 1 : 0);
    for (const Statement& statement : rest) {
      if (statement.kind != Kind::par || random_.one_in(2)) {
        branch.push_back(statement);
        continue;
      }
      for (const Body& inner : statement.bodies) {
        if (!random_.one_in(4)) branch.insert(branch.end(), inner.begin(), inner.end());
      }
    }
    if (branch.size() > 2 && random_.one_in(3)) std::swap(branch[1], branch.back());
  }

  Statement par(std::size_t messages, Setting& outer) {
    Statement made{.kind = Kind::par};
    const std::size_t count = branch_count(messages);
    Setting start = outer;
    start.width += count - 1;
    for (const std::size_t share : shares(messages, count)) {
      Setting setting = start;
      const Body& branch = made.bodies.emplace_back(body(share, setting));
      for (const Statement* each : all_of_kind(branch, Kind::message)) start.concurrent.insert(each->send);
      outer.told |= setting.told;
    }
    return made;
  }

  Statement attempt(std::size_t messages, const Setting& outer) {
    const std::size_t in_handler = random_.below(messages);
    const RoleId from = sender(outer);
    const RoleId to = other_than(from);
    Setting taken = outer;
    taken.opening = {from, to};
    taken.told = Roles().set(to);
    Setting lost{.told = taken.told, .concurrent = outer.concurrent, .width = outer.width};
    Statement made{.kind = Kind::attempt, .bodies = {body(messages - in_handler, taken), body(in_handler, lost)}};
    if (in_handler > 0 && random_.one_in(3)) echo(made.bodies[0], made.bodies[1]);
    return made;
  }

  Statement loop(std::size_t messages, Setting& setting) {
    const bool is_endless = messages < 2 || random_.one_in(3);
    const std::size_t in_choice = is_endless ? 0 : 2 + random_.below(messages - 1);
    Body round = body(messages - in_choice, setting);
    if (!is_endless) round.push_back(choice(in_choice, setting));
    (is_endless ? round : round.back().bodies.front()).push_back({.kind = Kind::repeat});
    return {.kind = Kind::loop, .bodies = {round}};
  }

  /// A `par` whose branches all use the same two channels, so that one's message can hold up another's.
  Statement crossing(std::size_t messages, Setting& setting) {
    std::array<Act, 2> shared{message(setting).send, message(setting).send};
    if (!random_.one_in(3)) shared[1].to = shared[0].to;
    while (shared[1].from == shared[1].to || (shared[1].from == shared[0].from && shared[1].to == shared[0].to))
      shared[1].from = any_role();
    Statement made{.kind = Kind::par, .bodies = std::vector<Body>(messages >= 6 && random_.one_in(4) ? 3 : 2)};
    char label = 'a';
    for (Body& branch : made.bodies) {
      if (random_.one_in(2)) std::swap(shared[0], shared[1]);
      for (Act send : shared) {
        send.label = label;
        if (random_.one_in(3))
          branch.push_back({.send = {.from = message(setting).send.from, .to = any_role(), .label = label}});
        branch.push_back({.send = send});
      }
      ++label;
      if (has_loops_ && random_.one_in(3)) {
        branch.push_back({.kind = Kind::repeat});
        branch = {{.kind = Kind::loop, .bodies = {branch}}};
      }
    }
    return made;
  }

  Random& random_;
  std::size_t roles_;
  std::size_t labels_;
  bool is_careful_;  // only roles that have been told send
  bool has_loops_;
};

Tree well_formed_draft(Random& random, std::size_t size, bool loops) {
  for (;;) {
    Tree tree = Drafter(random, loops).draft(size + 1);
    const auto count = [&](Kind kind) { return all_of_kind(tree.body, kind).size(); };
    if (count(Kind::message) <= size + 2 && count(Kind::par) + count(Kind::attempt) > 0 &&
        (count(Kind::loop) > 0) == loops && is_well_formed(tree.body))
      return tree;
  }
}

}  // namespace

// Few drafts with a choice are implementable, so the verdict is drawn first, and some drafts are tried for it.
Tree random_tree(Random& random, std::size_t size) {
  const bool wants_choice = size > 2 && random.one_in(2);
  const bool wants_implementable = random.one_in(2);
  for (std::size_t tries = 0;;) {
    Tree tree = well_formed_draft(random, size, false);
    if (wants_choice && all_of_kind(tree.body, Kind::choice).empty()) continue;
    const Listing listing(tree);
    std::size_t histories = 0;
    for (std::size_t role = 0; role < tree.roles; ++role) histories += listing.histories(role).size();
    if (histories > most_histories) continue;
    if (++tries == 8 || (reference_verdict(listing) == "implementable") == wants_implementable) return tree;
  }
}

Tree random_looping_tree(Random& random, std::size_t size) { return well_formed_draft(random, size, true); }

}  // namespace parley::test
