#include <fmt/format.h>

#include <memory>
#include <stdexcept>

#include "protocol/value_access.hpp"
#include "protocol/value_json.hpp"

namespace parley {
namespace {

void require(const Value& value, Type wanted) {
  if (value.type() != wanted) {
    throw std::logic_error(fmt::format("the value {} is not of type {}", value.to_json(), name_of(wanted)));
  }
}

}  // namespace

Value::Value(std::string text) : type_(Type::string), text_(std::make_shared<const std::string>(std::move(text))) {}

Value Value::from_json(const std::string& json) {
  const JsonDocument document("value", json);
  return value_of(document.root());
}

std::int64_t Value::as_int() const {
  require(*this, Type::integer);
  return number_;
}

bool Value::as_bool() const {
  require(*this, Type::boolean);
  return number_ != 0;
}

const std::string& Value::as_string() const {
  require(*this, Type::string);
  return *text_;
}

std::string Value::to_json() const {
  switch (type_) {
    case Type::integer: return std::to_string(number_);
    case Type::boolean: return number_ != 0 ? "true" : "false";
    case Type::string: return Json::text(*text_).str();
    case Type::opaque: break;
  }
  return *text_;
}

Type type_named(std::string_view name) {
  for (const Type type : {Type::integer, Type::boolean, Type::string}) {
    if (name == name_of(type)) return type;
  }
  return Type::opaque;
}

std::string_view name_of(Type type) {
  switch (type) {
    case Type::integer: return "int";
    case Type::boolean: return "bool";
    case Type::string: return "string";
    case Type::opaque: break;
  }
  return "opaque";
}

Value zero_of(Type type) {
  switch (type) {
    case Type::integer: return 0;
    case Type::boolean: return false;
    case Type::string: return "";
    case Type::opaque: break;
  }
  return ValueAccess::opaque("null");
}

}  // namespace parley
