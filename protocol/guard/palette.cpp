#include "protocol/guard/palette.hpp"

#include <algorithm>
#include <cctype>

#include "base/json/writer.hpp"
#include "base/sorted.hpp"
#include "base/text/unicode.hpp"
#include "protocol/value_json.hpp"

namespace parley {

namespace {

using namespace std::string_view_literals;

constexpr std::size_t long_from_bytes = 200;

template <typename Items>
const auto& one_of(Random& random, const Items& items) {
  return items[random.below(std::size(items))];
}

std::int64_t edge_integer(Random& random) {
  constexpr std::array<unsigned, 9> bits{0, 7, 8, 15, 16, 31, 32, 53, 63};
  constexpr std::array offsets{-2, -1, -1, 0, 0, 0, 0, 1};
  const __int128_t edge = (__int128_t{1} << one_of(random, bits)) + one_of(random, offsets);
  return static_cast<std::int64_t>(std::clamp<__int128_t>(random.one_in(3) ? -edge : edge, INT64_MIN, INT64_MAX));
}

std::string text_of_length(Random& random, std::size_t length, std::size_t odd_in_16) {
  std::string text;
  while (length-- > 0)
    append_utf8(text, random.below(16) < odd_in_16 ? odd_character(random) : plain_character(random));
  return text;
}

/// Equal to `text` for a program that folds case, trims, or compares only a prefix.
std::string look_alike(Random& random, std::string text) {
  switch (random.below(4)) {
    case 0: return random.one_in(2) ? text + ' ' : ' ' + text;
    case 1: return text + text_of_length(random, 1, 4);
    default:
      for (char& byte : text) {
        if (std::isalpha(static_cast<unsigned char>(byte)) != 0 && byte > 0)
          byte = static_cast<char>(byte ^ ('a' - 'A'));
      }
      return text;
  }
}

Json any_json(Random& random, int depth) {
  constexpr std::array keys{""sv, "a"sv, "id"sv, "type"sv, "value"sv, "0"sv, "a b"sv, "é\""sv};
  std::vector<std::size_t> members(random.below(4));
  switch (random.below(depth > 0 ? 10 : 5)) {
    case 0: return {};
    case 1: return Json::flag(random.one_in(2));
    case 2: return Json::integer(random.one_in(4) ? edge_integer(random) : random.between(-1, 2));
    case 3: return json_of(Palette::real(random));
    case 4: return Json::text(text_of_length(random, members.size(), 4));
    case 5:
    case 6: return Json::array(members, [&](std::size_t) { return any_json(random, depth - 1); });
    default: break;
  }
  JsonObject object;
  // Objects mostly share their keys, as those of one application do.
  for (std::size_t key = random.one_in(3) ? random.below(keys.size()) : 1, left = members.size(); left > 0; --left)
    object.add(keys[key++ % keys.size()], any_json(random, depth - 1));
  return object;
}

}  // namespace

char32_t plain_character(Random& random) {
  return one_of(random,
                U"abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"sv);
}

char32_t odd_character(Random& random) {
  switch (random.below(8)) {
    case 0: return one_of(random, U"\"'\\"sv);
    case 1: return one_of(random, U"\n\n\r\t "sv);
    case 2:
    case 3: return static_cast<char32_t>(one_of(random, " !#$%&()*+,-./:;<=>?@[]^_`{|}~"sv));
    case 4: return one_of(random, U"\0\x1b\x7f\u0085\u00a0\u2028\u200b\ufeff\u0301"sv);
    case 5:
    case 6: return one_of(random, U"éßİıÅЖλשع中文한٣"sv);
    default: return one_of(random, U"😀🎉𝒳"sv);
  }
}

void Palette::restart() {
  seen_.clear();
  handles_.clear();
  fresh_ = 0;
  long_strings_ = 0;
}

void Palette::take_habits(std::uint64_t seed) {
  constexpr std::array<std::size_t, 5> handle{0, 0, 8, 15, 15};
  constexpr std::array<std::size_t, 6> again{0, 0, 4, 8, 12, 15};
  constexpr std::array<std::size_t, 6> odd{0, 0, 2, 6, 12, 16};
  constexpr std::array<std::size_t, 4> fresh{0, 0, 8, 16};
  constexpr std::array leans{Lean::none, Lean::none, Lean::none, Lean::none, Lean::low, Lean::high};
  Random random(seed);
  for (Habit& each : habits_) {
    each = {.handle = one_of(random, handle),
            .again = one_of(random, again),
            .odd = one_of(random, odd),
            .fresh = one_of(random, fresh),
            .small = random.one_in(3) ? 15U : 0U};
  }
  handles_in_use_ = std::size_t{1} << random.below(6);
  lean_ = one_of(random, leans);
}

void Palette::look_for_handles(std::uint64_t kind, const Values& payload) {
  constexpr std::size_t most = 64;
  for (std::uint32_t item = 0; item < payload.size(); ++item) {
    auto place =
        std::ranges::find_if(handles_, [&](const Handles& each) { return each.kind == kind && each.item == item; });
    if (place == handles_.end()) place = handles_.insert(place, {.kind = kind, .item = item});
    if (place->is_ruled_out) continue;
    const Value& value = payload[item];
    // A small number may well have been sent by chance.
    const bool is_echo = value.type() != Type::integer && std::ranges::count(seen_, value, &Seen::value) > 0;
    place->is_ruled_out = is_echo || contains(place->values, value) || value.type() == Type::boolean ||
                          value.to_json().size() >= long_from_bytes;
    if (place->values.size() == most) place->values.erase(place->values.begin() + most / 2);
    place->values.push_back(value);
  }
}

/// The first few that were handed out, or the newest.
const Value* Palette::handle(Random& random, std::optional<Type> type) const {
  const Value* picked = nullptr;
  for (std::size_t places = 0; const Handles& place : handles_) {
    if (place.is_ruled_out) continue;
    const Value& value = random.one_in(8)
                             ? place.values.back()
                             : place.values[random.below(std::min(handles_in_use_, place.values.size()))];
    if (value.type() == type.value_or(value.type()) && random.one_in(++places)) picked = &value;
  }
  return picked;
}

const Value* Palette::returning(Random& random, std::uint32_t item, std::optional<Type> type) {
  if (const Value* value =
          !handles_.empty() && random.below(16) < habit(item).handle ? handle(random, type) : nullptr)
    return value;
  return random.below(16) < habit(item).again ? seen_before(random, item, type) : nullptr;
}

void Palette::remember(const Values& payload) {
  constexpr std::size_t most = 4096;  // an endless run must not fill the memory
  if (seen_.size() >= most) seen_.erase(seen_.begin() + most / 4, seen_.end() - most / 4);
  for (std::uint32_t item = 0; item < payload.size(); ++item) seen_.push_back({payload[item], item});
}

bool Palette::grant_long_string() {
  constexpr unsigned most = 6;
  return long_strings_++ < most;
}

/// Mostly a recent one from the same place, as keys stand first in `put(k, v)` and in `get(k)`.
const Value* Palette::seen_before(Random& random, std::uint32_t item, std::optional<Type> type) {
  constexpr int tries = 8;
  constexpr std::size_t recent = 8;
  const std::size_t reach = random.one_in(2) ? std::min(recent, seen_.size()) : seen_.size();
  const bool any_place = random.one_in(4);
  for (int attempt = 0; attempt < tries && reach > 0; ++attempt) {
    const auto& [value, place] = seen_[seen_.size() - 1 - random.below(reach)];
    if (value.type() != type.value_or(value.type()) || (place != item && !any_place)) continue;
    if (value.type() != Type::string || value.as_string().size() < long_from_bytes || grant_long_string())
      return &value;
  }
  return nullptr;
}

std::optional<std::int64_t> Palette::integer(Random& random, std::uint32_t item) {
  if (const Value* seen = returning(random, item, Type::integer)) return seen->as_int();
  if (random.below(16) < habit(item).odd) return edge_integer(random);
  if (random.below(16) < habit(item).fresh) return ++fresh_;
  return random.below(16) < habit(item).small ? std::optional(random.between(1, 9)) : std::nullopt;
}

std::optional<Value> Palette::string(Random& random, std::uint32_t item) {
  if (const Value* seen = returning(random, item, Type::string)) return *seen;
  if (random.below(16) < habit(item).odd) return odd_string(random, item);
  if (random.below(16) < habit(item).fresh) return "key" + std::to_string(++fresh_);
  return {};
}

Value Palette::odd_string(Random& random, std::uint32_t item) {
  constexpr std::array words{""sv,     " "sv,    "0"sv,   "-1"sv,   "007"sv,         "1e3"sv,      "true"sv,
                             "null"sv, "None"sv, "NaN"sv, "\r\n"sv, "\\n"sv,         "../x"sv,     "%s"sv,
                             "{}"sv,   "[]"sv,   "*"sv,   "<a>"sv,  "constructor"sv, "__proto__"sv};
  constexpr std::array<std::size_t, 8> lengths{16, 32, 64, 128, 256, 1024, 4096, 5000};
  const std::size_t kind = random.below(8);
  if (kind == 0) return std::string(one_of(random, words));
  // Where a run has few strings, one has to try everything.
  if (kind == 3) return std::string("a \"b\" 'c' \\d,e\r\n\t<é中😀>");
  if (kind == 1) {
    const std::size_t length = one_of(random, lengths) - 1 + random.below(3);
    if (length < long_from_bytes || grant_long_string())
      return text_of_length(random, length, random.one_in(4) ? 2 : 0);
  }
  if (const Value* seen = kind == 2 ? seen_before(random, item, Type::string) : nullptr)
    return look_alike(random, seen->as_string());
  return text_of_length(random, 1 + random.below(random.one_in(2) ? 3 : 10), random.one_in(2) ? 4 : 12);
}

std::optional<Value> Palette::json(Random& random, std::uint32_t item) {
  constexpr int deepest = 4;
  if (const Value* seen = returning(random, item, std::nullopt)) return *seen;
  if (random.below(16) < std::max<std::size_t>(habit(item).odd, 4))
    return Value::from_json(any_json(random, deepest).str());
  return string(random, item);
}

Value Palette::real(Random& random) {
  constexpr std::array spellings{"0.5",        "0.1",     "-1.5",   "2.675", "1e-7",
                                 "123456.789", "6.02e23", "-1e300", "5e-324"};
  return Value::from_json(one_of(random, spellings));
}

}  // namespace parley
