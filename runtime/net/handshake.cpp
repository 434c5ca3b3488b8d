#include "runtime/net/handshake.hpp"

#include "base/sorted.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>

#include <array>

namespace parley {
namespace {

constexpr std::string_view version = "parley-peer/1";
using Bytes = std::array<unsigned char, 32>;

std::string in_hex(const Bytes& bytes, bool succeeded) {
  if (!succeeded) throw Error(Error::Kind::error, "OpenSSL could not make a nonce or a proof");
  std::string text;
  for (const unsigned char byte : bytes) text += fmt::format("{:02x}", byte);
  return text;
}

std::string fresh_nonce() {
  Bytes bytes{};
  const bool succeeded = RAND_bytes(bytes.data(), bytes.size()) == 1;
  return in_hex(bytes, succeeded);
}

std::string hmac(const std::string& key, const std::string& text) {
  Bytes bytes{};
  const bool succeeded =
      HMAC(EVP_sha256(), key.c_str(), static_cast<int>(key.size()),
           reinterpret_cast<const unsigned char*>(text.data()), text.size(), bytes.data(), nullptr) != nullptr;
  return in_hex(bytes, succeeded);
}

bool is_equal_in_constant_time(const std::string& a, const std::string& b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

/// Texts that are hashed one after another must not run into each other.
std::string delimited(std::string_view text) { return Json::text(text).str(); }

std::string outline_of(const Protocol& protocol) {
  std::string text = std::to_string(protocol.initial);
  for (const std::string& role : protocol.roles) text += delimited(role);
  for (const Register& each : protocol.registers) text += delimited(each.name) + each.initial.to_json();
  for (const State& state : protocol.states) text += state.final ? '1' : '0';
  for (const Transition& each : protocol.transitions)
    text += fmt::format("\n{} {} {}", each.from, each.to, describe(protocol, each));
  for (BranchId branch = 1; branch < protocol.branches.size(); ++branch)
    text += fmt::format("\n{} {}", protocol.blocks[protocol.branches[branch].block].inside,
                        protocol.branches[branch].entry);
  return text + describe_parameters(protocol);
}

}  // namespace

Identity::Identity(const Protocol& of, RoleId as, std::string secret)
    : protocol(of), role(as), token(std::move(secret)), digest(hmac(std::string(version), outline_of(of))) {}

Handshake::Handshake(const Identity& self, std::function<bool(RoleId)> is_free)
    : self_(self), is_free_(std::move(is_free)), nonce_(fresh_nonce()) {}

Handshake::Handshake(const Identity& self, RoleId peer) : self_(self), peer_(peer), nonce_(fresh_nonce()) {}

std::string Handshake::opening() const {
  return is_free_ ? JsonObject().text("format", version).text("nonce", nonce_).line() : "";
}

std::string Handshake::proof(std::string_view side, const std::string& digest, const std::string& dialler,
                             const std::string& listener) const {
  const std::string& dialler_nonce = is_free_ ? peer_nonce_ : nonce_;
  const std::string& listener_nonce = is_free_ ? nonce_ : peer_nonce_;
  return hmac(self_.token, joined({std::string(version), std::string(side), delimited(digest), delimited(dialler),
                                   delimited(listener), delimited(dialler_nonce), delimited(listener_nonce)},
                                  "\n"));
}

Handshake::Progress Handshake::refusal(const std::string& reason) const {
  return {Progress::State::refused, is_free_ ? JsonObject().text("refused", reason).line() : "", reason};
}

Handshake::Progress Handshake::read(std::string_view line) {
  try {
    const JsonDocument json("peer", line);
    return is_free_ ? read_as_listener(json) : read_as_dialler(json);
  } catch (const Error&) {
    return refusal(fmt::format("the other side does not speak {}", version));
  }
}

Handshake::Progress Handshake::read_as_listener(const JsonDocument& json) {
  const auto field = [&](std::string_view key) -> const std::string& {
    return json.string(json.at(json.root(), key));
  };
  const std::vector<std::string>& roles = self_.protocol.roles;
  if (field("format") != version) json.fail(0, "another format");
  peer_nonce_ = field("nonce");
  // The token comes first, so that a stranger learns nothing about the run.
  if (!is_equal_in_constant_time(field("proof"), proof("dial", field("protocol"), field("role"), field("to")))) {
    return refusal("the two nodes do not have the same PARLEY_TOKEN");
  }
  if (field("protocol") != self_.digest || !contains(roles, field("role")))
    return refusal("the two nodes do not have the same protocol");
  if (field("to") != roles[self_.role]) {
    return refusal(fmt::format("this address is {}'s, not {}'s", role_name(self_.protocol, self_.role),
                               printable(field("to"))));
  }
  peer_ = self_.protocol.role_named(field("role"));
  if (!is_free_(peer_)) return refusal("the role " + role_name(self_.protocol, peer_) + " is taken already");
  return {Progress::State::accepted,
          JsonObject().text("proof", proof("listen", self_.digest, roles[peer_], roles[self_.role])).line()};
}

Handshake::Progress Handshake::read_as_dialler(const JsonDocument& json) {
  const auto field = [&](std::string_view key) -> const std::string& {
    return json.string(json.at(json.root(), key));
  };
  const std::string& own = self_.protocol.roles[self_.role];
  const std::string& other = self_.protocol.roles[peer_];
  if (json.find(json.root(), "refused") != nullptr) return refusal(shortened(printable(field("refused")), 200));
  if (!peer_nonce_.empty()) {
    if (is_equal_in_constant_time(field("proof"), proof("listen", self_.digest, own, other)))
      return {.state = Progress::State::accepted};
    return refusal("the other side could not prove that it has PARLEY_TOKEN");
  }
  peer_nonce_ = field("nonce");
  if (field("format") != version || peer_nonce_.empty()) json.fail(0, "another format");
  JsonObject answer;
  answer.text("format", version).text("role", own).text("to", other).text("protocol", self_.digest);
  return {.reply = answer.text("nonce", nonce_).text("proof", proof("dial", self_.digest, own, other)).line()};
}

}  // namespace parley
