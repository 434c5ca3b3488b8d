#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace parley {

/// A user's name or text inside a sentence: in single quotes, printable, and of bounded length.
std::string in_quotes(std::string_view text);
std::string joined(const std::vector<std::string>& items, std::string_view separator);
/// "a, b and c", cut short when there are many.
std::string listed(const std::vector<std::string>& items, std::string_view conjunction = "and");
/// "2,000"
std::string grouped(std::uint64_t number);
/// "1 run", "2,000 runs".
std::string counted(std::uint64_t count, std::string_view noun);
/// "; did you mean 'x'?" if one of `known` is close to `name`, and otherwise "".
std::string suggestion(std::string_view name, const std::vector<std::string>& known);

}  // namespace parley
