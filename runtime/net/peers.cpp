#include "runtime/net/peers.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "base/json/document.hpp"
#include "base/sorted.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

namespace parley {

std::optional<Address> address_in(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return {};
  std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  Address address{std::string(host), 0};
  const auto [end, fault] = std::from_chars(text.data() + colon + 1, text.data() + text.size(), address.port);
  const auto is_odd = [&](char byte) { return byte <= ' ' || byte == '/' || (byte == ':' && !bracketed); };
  if (fault != std::errc() || end != text.data() + text.size() || address.port == 0 || host.empty() ||
      std::any_of(host.begin(), host.end(), is_odd)) {
    return {};
  }
  return address;
}

bool Address::is_loopback() const {
  in_addr v4{};
  in6_addr v6{};
  if (inet_pton(AF_INET, host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24U == IN_LOOPBACKNET;
  return inet_pton(AF_INET6, host.c_str(), &v6) == 1 ? IN6_IS_ADDR_LOOPBACK(&v6) : host == "localhost";
}

std::string Address::text() const {
  return printable(host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                                       : fmt::format("[{}]:{}", host, port));
}

std::vector<Address> read_peers(const Protocol& protocol, const Source& source) {
  const JsonDocument json(source.name(), source.text());
  std::vector<Address> addresses(protocol.roles.size());
  for (const JsonNode& entry : json.object(json.root())) {
    if (!contains(protocol.roles, entry.key)) json.fail(entry.key_offset, unknown_role(entry.key, protocol.roles));
    const std::optional<Address> address = address_in(json.string(entry));
    if (!address) json.fail(entry.offset, in_quotes(entry.text) + " is not HOST:PORT with a port from 1 to 65535");
    if (contains(addresses, *address)) json.fail(entry.offset, "two roles have the address " + address->text());
    addresses[protocol.role_named(entry.key)] = *address;
  }
  std::vector<std::string> missing;
  for (std::size_t role = 0; role < addresses.size(); ++role) {
    if (addresses[role].port == 0) missing.push_back(in_quotes(protocol.roles[role]));
  }
  if (!missing.empty()) json.fail(json.root().offset, "there is no address for " + listed(missing));
  return addresses;
}

}  // namespace parley
