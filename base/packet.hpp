#pragma once

#include <boost/pfr/core.hpp>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

namespace parley {

/// Bytes that pass between two copies of one executable: a solver and its parent, or two ranks. They also serve as
/// the key of a remembered question. Items are taken in the order in which they were put, with the same types.
///
/// An item is a number, an enumerator, a text, or a vector, optional or plain struct of items. Any other class
/// joins in through two free functions, `pack(Packet&, const T&)` and `unpack(Packet&, T&)`.
class Packet {
 public:
  Packet() = default;
  explicit Packet(std::string bytes) : bytes_(std::move(bytes)) {}

  template <typename Item>
  Packet& put(const Item& item) {
    if constexpr (std::is_integral_v<Item> || std::is_enum_v<Item>) {
      put_number(static_cast<std::uint64_t>(item));
    } else if constexpr (std::is_convertible_v<const Item&, std::string_view>) {
      put_text(item);
    } else if constexpr (requires { item.has_value(); }) {
      put(item.has_value());
      if (item) put(*item);
    } else if constexpr (requires { item.capacity(); }) {
      put(item.size());
      for (const auto& each : item) put(each);
    } else if constexpr (std::is_aggregate_v<Item>) {
      boost::pfr::for_each_field(item, [this](const auto& field) { put(field); });
    } else {
      pack(*this, item);
    }
    return *this;
  }

  template <typename Item = std::uint64_t>
  Item take() {
    Item item{};
    if constexpr (std::is_integral_v<Item> || std::is_enum_v<Item>) {
      item = static_cast<Item>(take_number());
    } else if constexpr (std::is_same_v<Item, std::string>) {
      item = take_text();
    } else if constexpr (requires { item.has_value(); }) {
      if (take<bool>()) item = take<typename Item::value_type>();
    } else if constexpr (requires { item.capacity(); }) {
      for (std::uint64_t left = take(); left > 0; --left) item.push_back(take<typename Item::value_type>());
    } else if constexpr (std::is_aggregate_v<Item>) {
      boost::pfr::for_each_field(item, [this]<typename Field>(Field& field) { field = take<Field>(); });
    } else {
      unpack(*this, item);
    }
    return item;
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  void put_number(std::uint64_t number);
  void put_text(std::string_view text);
  std::uint64_t take_number();
  std::string take_text();

  std::string bytes_;
  std::size_t taken_ = 0;
};

}  // namespace parley
