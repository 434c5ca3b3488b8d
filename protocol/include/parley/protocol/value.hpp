#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace parley {

/// The types that guards understand. A value of any other type is opaque: JSON that is only compared.
enum class Type : std::uint8_t { integer, boolean, string, opaque };

/// One item of a payload, or the content of a register.
class Value {
 public:
  Value() = default;
  template <std::integral Number>
  Value(Number number)
      : type_(std::same_as<Number, bool> ? Type::boolean : Type::integer),
        number_(static_cast<std::int64_t>(number)) {}
  Value(std::string text);
  Value(const char* text) : Value(std::string(text)) {}

  /// Any JSON value. Throws `Error` if `json` is not one.
  static Value from_json(const std::string& json);

  [[nodiscard]] Type type() const { return type_; }
  /// These three throw `std::logic_error` if the value has another type.
  [[nodiscard]] std::int64_t as_int() const;
  [[nodiscard]] bool as_bool() const;
  [[nodiscard]] const std::string& as_string() const;
  [[nodiscard]] std::string to_json() const;

  friend bool operator==(const Value& a, const Value& b) {
    return a.type_ == b.type_ && a.number_ == b.number_ &&
           (a.text_ == b.text_ || (a.text_ && b.text_ && *a.text_ == *b.text_));
  }

 private:
  friend struct ValueAccess;
  Type type_ = Type::integer;
  std::int64_t number_ = 0;
  std::shared_ptr<const std::string> text_;  // of a string or an opaque value
};

using Values = std::vector<Value>;

}  // namespace parley
