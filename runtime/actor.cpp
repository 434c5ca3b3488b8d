#include "runtime/actor.hpp"

#include "runtime/canonical.hpp"

#include <array>

namespace parley {

std::int64_t RandomChooser::number(RoleId /*role*/, std::int64_t low, std::int64_t high) {
  // Bugs gather at the ends of a range, which a uniform draw from a wide one would miss.
  constexpr std::uint64_t narrow = 8;
  const std::uint64_t width = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
  if (width <= narrow || !random_.one_in(3)) return random_.between(low, high);
  const std::array edges{low, low, low + 1, high - 1, high, high};
  return edges[random_.below(edges.size())];
}

void add_implementation(Implementations& implementations, const Protocol& protocol, const std::string& name,
                        const ActorFactory& factory) {
  for (const RoleId role : protocol.roles_named(name)) {
    if (protocol.roles[role] == name || !implementations.contains(role)) implementations[role] = factory;
  }
}

Cast make_cast(const Protocol& protocol, const Implementations& implementations) {
  Cast cast;
  for (std::size_t index = 0; index < protocol.roles.size(); ++index) {
    const auto role = static_cast<RoleId>(index);
    const auto own = implementations.find(role);
    cast.push_back(own != implementations.end() ? own->second(protocol, role)
                                                : make_canonical_actor(protocol, role));
  }
  return cast;
}

}  // namespace parley
