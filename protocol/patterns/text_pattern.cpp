#include "protocol/patterns/text_pattern.hpp"

#include "base/json/writer.hpp"
#include "base/text/wording.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>

namespace parley {
namespace {

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

bool has_a_type(const Hole& hole) { return hole.kind == Hole::Kind::number || hole.kind == Hole::Kind::flag; }

std::string_view expression_for(Hole::Kind kind) {
  switch (kind) {
    case Hole::Kind::name: return "(.+?)";
    case Hole::Kind::number: return "(-?[0-9]+)";
    case Hole::Kind::flag: return "([Tt]rue|[Ff]alse)";
    case Hole::Kind::text: break;
  }
  return "(.*?)";
}

/// `rest` follows `part` in the text.
bool suits(const Hole& hole, std::string_view part, std::string_view rest) {
  if (hole.kind == Hole::Kind::number) return is_number(part) && (rest.empty() || !is_digit(rest.front()));
  return hole.kind != Hole::Kind::flag || part == "true" || part == "false";
}

}  // namespace

bool is_number(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

std::string Capture::spelling() const {
  return value != nullptr ? Json::canonical(*value).str() : std::string(text);
}

bool Capture::take(const Capture& other) {
  if (is_taken) return spelling() == other.spelling();
  *this = {other.text, other.value, true};
  return true;
}

TextPattern::TextPattern(const JsonDocument& json, const JsonNode& node, const HoleNamer& namer) {
  const std::string& text = json.string(node);
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_brace = text[at] == '{' || text[at] == '}';
    if (!is_brace || text[at + 1] == text[at]) {
      literals_.back() += text[at];
      at += is_brace ? 1 : 0;
      continue;
    }
    const std::size_t end = text.find_first_of("{}", at + 1);
    if (text[at] == '}') json.fail_within(node, at, "this brace closes no hole; write '}}' for the brace itself");
    if (end == std::string::npos || text[end] == '{')
      json.fail_within(node, at, "this hole is not closed; write '{{' for the brace itself");
    if (holes_.size() == most_holes)
      json.fail_within(node, at, "a pattern has at most " + counted(most_holes, "hole"));
    const std::string name = text.substr(at + 1, end - at - 1);
    try {
      holes_.push_back(name == "*" ? Hole() : namer(name));
    } catch (const std::invalid_argument& cause) {
      json.fail_within(node, at, cause.what());
    }
    if (holes_.size() > 1 && literals_.back().empty() && !has_a_type(holes_.back())) {
      if (const Hole& before = holes_[holes_.size() - 2]; before.slot != Hole::no_slot && !has_a_type(before))
        json.fail_within(node, at, "nothing tells where the hole before this one ends; put text between them");
    }
    literals_.emplace_back();
    at = end;
  }
  if (std::ranges::none_of(holes_, has_a_type)) return;
  std::string expression = "(?s)" + RE2::QuoteMeta(literals_.front());
  for (std::size_t hole = 0; hole < holes_.size(); ++hole)
    expression.append(expression_for(holes_[hole].kind)).append(RE2::QuoteMeta(literals_[hole + 1]));
  expression_ = std::make_shared<const RE2>(expression, RE2::Quiet);
  if (!expression_->ok()) json.fail(node.offset, "this pattern is too long");
}

std::string TextPattern::written(const std::function<std::string(std::uint32_t)>& fill) const {
  std::string text = literals_.front();
  for (std::size_t hole = 0; hole < holes_.size(); ++hole) {
    if (holes_[hole].slot != Hole::no_slot) text += fill(holes_[hole].slot);
    text += literals_[hole + 1];
  }
  return text;
}

/// Each stretch of text is taken where it first occurs. If that fails, nothing else succeeds.
bool TextPattern::split_at_literals(std::string_view text, std::span<std::string_view> parts) const {
  if (!text.starts_with(literals_.front())) return false;
  text.remove_prefix(literals_.front().size());
  if (!text.ends_with(literals_.back())) return false;
  text.remove_suffix(literals_.back().size());
  for (std::size_t hole = 0; hole < holes_.size(); ++hole) {
    const std::size_t least = holes_[hole].kind == Hole::Kind::text ? 0 : 1;
    const bool is_last = hole + 1 == holes_.size();
    const std::size_t end = is_last ? text.size() : text.find(literals_[hole + 1], least);
    if (end == std::string_view::npos || end < least) return false;
    parts[hole] = text.substr(0, end);
    if (!is_last) text.remove_prefix(end + literals_[hole + 1].size());
  }
  return true;
}

bool TextPattern::split_by_types(std::string_view text, std::span<std::string_view> parts) const {
  std::vector<re2::StringPiece> groups(parts.size() + 1);
  if (!expression_->Match({text.data(), text.size()}, 0, text.size(), RE2::ANCHOR_BOTH, groups.data(),
                          static_cast<int>(groups.size())))
    return false;
  for (std::size_t hole = 0; hole < parts.size(); ++hole)
    parts[hole] = {groups[hole + 1].data(), groups[hole + 1].size()};
  return true;
}

bool TextPattern::matches_holes(std::string_view text, std::span<Capture> captures) const {
  thread_local std::array<std::string_view, most_holes> storage;
  const std::span parts(storage.data(), holes_.size());
  if (!split_at_literals(text, parts)) return false;
  // RE2 is many times slower, so it only gets the texts in which a number or a flag lies elsewhere.
  for (std::size_t hole = 0; expression_ && hole < parts.size(); ++hole) {
    const auto end = static_cast<std::size_t>(parts[hole].end() - text.begin());
    if (suits(holes_[hole], parts[hole], text.substr(end))) continue;
    if (!split_by_types(text, parts)) return false;
    break;
  }
  for (std::size_t hole = 0; hole < parts.size(); ++hole) {
    if (holes_[hole].slot != Hole::no_slot && !captures[holes_[hole].slot].take({parts[hole]})) return false;
  }
  return true;
}

std::optional<std::string_view> TextPattern::misfit(std::string_view text) const {
  if (!expression_) return {};
  std::array<std::string_view, most_holes> parts;
  if (!split_at_literals(text, parts)) return {};
  for (std::size_t hole = 0; hole < holes_.size(); ++hole) {
    if (!suits(holes_[hole], parts[hole], "")) return parts[hole];
  }
  return {};
}

std::string_view TextPattern::first_miss(std::string_view text, std::size_t& found) const {
  for (const std::string& literal : literals_) {
    const std::size_t at = &literal == &literals_.back() ? text.rfind(literal) : text.find(literal);
    const bool is_misplaced = (&literal == &literals_.front() && at != 0) ||
                              (&literal == &literals_.back() && at + literal.size() != text.size());
    if (at == std::string_view::npos || is_misplaced) return literal;
    found += literal.size();
    text.remove_prefix(at + literal.size());
  }
  return {};
}

}  // namespace parley
