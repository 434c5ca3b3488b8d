#include "protocol/guard/type_hint.hpp"

#include <algorithm>
#include <array>
#include <cctype>

namespace parley {

namespace {

struct Width {
  std::string_view name;
  std::int64_t low;
  std::int64_t high;
};

// Without a width in its name, an integer is Java's: Scribble's files mostly are.
constexpr std::array<Width, 28> widths{{
    {"int", INT32_MIN, INT32_MAX},
    {"integer", INT32_MIN, INT32_MAX},
    {"num", INT32_MIN, INT32_MAX},
    {"long", INT64_MIN, INT64_MAX},
    {"short", INT16_MIN, INT16_MAX},
    {"byte", 0, INT8_MAX},
    {"nat", 0, INT64_MAX},
    {"uint", 0, UINT32_MAX},
    {"usize", 0, INT64_MAX},
    {"isize", INT64_MIN, INT64_MAX},
    {"number", 1 - (1LL << 53), (1LL << 53) - 1},
    {"bigint", INT64_MIN, INT64_MAX},
    {"i8", INT8_MIN, INT8_MAX},
    {"i16", INT16_MIN, INT16_MAX},
    {"i32", INT32_MIN, INT32_MAX},
    {"i64", INT64_MIN, INT64_MAX},
    {"u8", 0, UINT8_MAX},
    {"u16", 0, UINT16_MAX},
    {"u32", 0, UINT32_MAX},
    {"u64", 0, INT64_MAX},
    {"int8", INT8_MIN, INT8_MAX},
    {"int16", INT16_MIN, INT16_MAX},
    {"int32", INT32_MIN, INT32_MAX},
    {"int64", INT64_MIN, INT64_MAX},
    {"uint8", 0, UINT8_MAX},
    {"uint16", 0, UINT16_MAX},
    {"uint32", 0, UINT32_MAX},
    {"uint64", 0, INT64_MAX},
}};

bool is_named(std::string_view name, std::string_view lower) {
  return std::ranges::equal(name, lower, [](unsigned char a, char b) { return std::tolower(a) == b; });
}

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::any_of(names, [&](std::string_view each) { return is_named(name, each); });
}

/// Of "K, List<V>", that is "List<V>".
std::string_view last_argument(std::string_view arguments) {
  int depth = 0;
  for (std::size_t at = arguments.size(); at-- > 0;) {
    depth += arguments[at] == '>' ? 1 : arguments[at] == '<' ? -1 : 0;
    if (depth == 0 && (arguments[at] == ' ' || arguments[at] == ',')) return arguments.substr(at + 1);
  }
  return arguments;
}

}  // namespace

TypeHint::TypeHint(std::string_view name) {
  if (name == "int") {
    kind = Kind::integer;
  } else if (is_among(name, {"string", "str", "text", "std::string"})) {
    kind = Kind::string;
  } else if (is_among(name, {"bool", "boolean"})) {
    kind = Kind::boolean;
  } else if (is_among(name, {"float", "double", "real", "f32", "f64"})) {
    kind = Kind::real;
  } else if (name.ends_with("[]")) {
    kind = Kind::list;
    member = name.substr(0, name.size() - 2);
  } else if (const std::size_t opening = name.find('<'); opening != std::string_view::npos && name.ends_with('>')) {
    if (is_among(name.substr(0, opening), {"list", "array", "arraylist", "vec", "vector", "seq"}))
      kind = Kind::list;
    if (is_among(name.substr(0, opening), {"map", "hashmap", "dict"})) kind = Kind::map;
    member = last_argument(name.substr(opening + 1, name.size() - opening - 2));
  } else if (const auto* width =
                 std::ranges::find_if(widths, [&](const Width& each) { return is_named(name, each.name); });
             width != widths.end()) {
    kind = Kind::integer;
    low = width->low;
    high = width->high;
  }
}

}  // namespace parley
