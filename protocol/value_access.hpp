#pragma once

#include <parley/protocol/value.hpp>
#include <string_view>

namespace parley {

/// Unchecked access, for code that has type-checked its values already.
struct ValueAccess {
  static std::int64_t number(const Value& value) { return value.number_; }
  /// For an integer or a flag. It is cheaper than assigning a whole value.
  static void set(Value& value, Type type, std::int64_t number) {
    value.type_ = type;
    value.number_ = number;
    if (value.text_) value.text_.reset();
  }
  /// These two are assignments, which are quick for numbers.
  static void copy(const Value& from, Value& to) {
    to.type_ = from.type_;
    to.number_ = from.number_;
    if (from.text_ || to.text_) [[unlikely]]
      to.text_ = from.text_;
  }
  static void copy(const Values& from, Values& to) {
    if (to.size() != from.size()) to.resize(from.size());
    for (auto target = to.begin(); const Value& value : from) copy(value, *target++);
  }
  static void forget(Value& value) { set(value, Type::opaque, 0); }
  /// Stands in a register whose value is not known.
  static Value unknown() {
    Value value;
    value.type_ = Type::opaque;
    return value;
  }
  /// `json` must be canonical, so that equal values have equal text.
  static Value opaque(std::string json) {
    Value value(std::move(json));
    value.type_ = Type::opaque;
    return value;
  }
};

Type type_named(std::string_view name);
std::string_view name_of(Type type);
/// 0, false, "" or null.
Value zero_of(Type type);

}  // namespace parley
