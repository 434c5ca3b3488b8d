#include "report/chart.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace parley {
namespace {

constexpr std::size_t narrowest_lane = 5;
constexpr std::size_t usual_lane = 7;
constexpr std::size_t widest_lane = 16;
constexpr std::size_t room_for_sentence = 36;

}  // namespace

Chart::Chart(const Protocol& protocol, std::span<const Event> events, std::uint64_t last_index, const Style& style)
    : protocol_(protocol), style_(style), digits_(std::to_string(last_index).size()) {
  std::set<RoleId> roles;
  for (const Event& event : events) roles.insert({event.from, event.to});
  roles_.assign(roles.begin(), roles.end());
  if (roles_.empty()) return;
  std::size_t wanted = usual_lane;
  for (const RoleId role : roles_) wanted = std::max(wanted, display_width(role_name(protocol, role)) + 2);
  const std::size_t room = style.width - std::min(style.width, room_for_sentence + digits_);
  pitch_ = std::min({wanted, widest_lane, room / roles_.size()});
  if (pitch_ < narrowest_lane) pitch_ = 0;
}

std::size_t Chart::column_of(RoleId role) const {
  const auto lane = static_cast<std::size_t>(std::lower_bound(roles_.begin(), roles_.end(), role) - roles_.begin());
  return lane * pitch_ + (pitch_ - 1) / 2;
}

std::string Chart::header() const {
  if (pitch_ == 0) return "";
  std::string names;
  for (const RoleId role : roles_) {
    const std::string name = shortened(role_name(protocol_, role), pitch_ - 1);
    const std::size_t half = (std::max<std::size_t>(display_width(name), 1) - 1) / 2;
    names = padded(std::move(names), column_of(role) - half) + name;
  }
  return std::string(digits_ + 5, ' ') + style_.paint(Ink::strong, names) + "\n";
}

std::string Chart::gap(std::uint64_t count) const {
  return count == 0 ? "" : "    " + style_.paint(Ink::faint, "... " + counted(count, "earlier event")) + "\n";
}

std::string Chart::lanes(const Event& event, Mark mark) const {
  const auto has_lane = [&](RoleId role) { return std::binary_search(roles_.begin(), roles_.end(), role); };
  std::vector<std::string_view> cells(roles_.size() * pitch_, " ");
  for (const RoleId role : roles_) cells[column_of(role)] = "│";
  const bool wrong = mark == Mark::wrong;
  std::size_t left = 0;
  std::size_t right = 0;
  if (has_lane(event.from) && has_lane(event.to)) {
    const std::size_t from = column_of(event.from);
    const std::size_t to = column_of(event.to);
    left = std::min(from, to);
    right = std::max(from, to) + 1;
    for (std::size_t i = left + 1; i + 1 < right; ++i)
      cells[i] = for_kind<std::string_view>(event.kind, "╌", "─", "·");
    if (from != to && event.kind != EventKind::timeout) cells[from < to ? to - 1 : to + 1] = from < to ? ">" : "<";
    if (event.kind == EventKind::receive) cells[from] = from < to ? "├" : "┤";
    cells[column_of(event.actor())] = wrong ? "✗" : for_kind<std::string_view>(event.kind, "●", "○", "⊘");
  }
  const auto part = [&](std::size_t begin, std::size_t end, Ink ink) {
    std::string text;
    for (std::size_t i = begin; i < end; ++i) text += cells[i];
    return style_.paint(ink, text);
  };
  const Ink ink = wrong ? Ink::bad : for_kind(event.kind, Ink::accent, Ink::strong, Ink::caution);
  return part(0, left, Ink::faint) + part(left, right, ink) + part(right, cells.size(), Ink::faint);
}

std::string Chart::aside(std::string_view printable_text) const {
  std::string lanes;
  for (std::size_t column = 0; column < roles_.size() * pitch_; ++column)
    lanes += std::ranges::any_of(roles_, [&](RoleId role) { return column_of(role) == column; }) ? "│" : " ";
  return fmt::format("    {:{}} {}\n", "", digits_,
                     style_.paint(Ink::faint, fmt::format("{}   {}", lanes, printable_text)));
}

std::string Chart::row(std::uint64_t index, const Event& event, Mark mark) const {
  std::string sentence = describe(protocol_, event);
  if (const std::string branch = branch_name(protocol_, event); !branch.empty()) {
    const std::string note = " [branch " + branch + "]";
    sentence += mark == Mark::wrong ? note : style_.paint(Ink::faint, note);
  }
  if (mark == Mark::wrong) sentence = style_.paint(Ink::bad, sentence + "  <- not allowed");
  return fmt::format("    {} {} {}\n", style_.paint(Ink::faint, fmt::format("{:>{}}", index, digits_)),
                     pitch_ == 0 ? "" : lanes(event, mark), sentence);
}

std::string draw_trace(const Protocol& protocol, std::span<const Event> trace, std::uint64_t first_index, Mark last,
                       const Style& style, std::size_t most_rows, std::span<const std::string> bytes) {
  constexpr std::size_t widest_bytes = 200;
  if (trace.empty()) return "";
  const std::span<const Event> shown = trace.last(std::min(trace.size(), most_rows));
  const std::uint64_t last_index = first_index + trace.size() - 1;
  std::uint64_t index = last_index + 1 - shown.size();
  const Chart chart(protocol, shown, last_index, style);
  std::string out = chart.header() + chart.gap(index);
  for (const Event& event : shown) {
    out += chart.row(index, event, index == last_index ? last : Mark::none);
    if (const std::size_t at = index - first_index; at < bytes.size() && !bytes[at].empty())
      out += chart.aside(shortened(printable(bytes[at]), widest_bytes));
    ++index;
  }
  return out;
}

}  // namespace parley
