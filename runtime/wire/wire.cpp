#include "runtime/wire/wire.hpp"

#include "base/sorted.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/patterns/items.hpp"
#include "protocol/value_json.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {

bool WireMessage::has_texts() const { return contains(types, Type::string) || contains(types, Type::opaque); }

bool WireMessage::shares_a_branch_with(const WireMessage& other) const {
  return std::ranges::any_of(branches,
                             [&](BranchId branch) { return std::ranges::binary_search(other.branches, branch); });
}

const WireMessage* WireLink::find(Side sender, SignatureId signature) const {
  for (const WireMessage& kind : messages) {
    if (kind.sender == sender && kind.signature == signature) return &kind;
  }
  return nullptr;
}

std::size_t WireLink::ignores(FrameView& view, bool& may_grow) const {
  std::vector<Capture> none;
  for (const Shape& shape : ignored) {
    const Shape::Fit fit = shape.match(view, none);
    if (fit.frames > 0) return fit.frames;
    may_grow = may_grow || fit.may_grow;
  }
  const auto has_text = [](const WireMessage& kind) { return !kind.shape.texts.empty(); };
  const WireFrame& first = view.frames().front();
  return carriage.has_lines() && !first.is_close && is_blank(first.text) && std::ranges::none_of(messages, has_text)
             ? 1
             : 0;
}

std::optional<WireLink::Reading> WireLink::read_as(const WireMessage& kind, FrameView& view, bool& may_grow) const
    try {
  thread_local std::vector<Capture> captures;
  captures.resize(kind.slots());
  const Shape::Fit fit = kind.shape.match(view, captures);
  may_grow = may_grow || fit.may_grow;
  if (fit.frames == 0) return {};
  if (const Capture& member = captures[WireMessage::index_slot];
      member.is_taken && member.spelling() != std::to_string(index))
    return {};
  Values values = kind.stand_ins;
  for (std::size_t item = 0; item < values.size(); ++item) {
    const Capture& capture = captures[WireMessage::first_item_slot + item];
    if (!capture.is_taken) continue;
    if (!can_be(kind.types[item], capture) || !is_utf8(capture.text)) return {};
    values[item] = value_for(kind.types[item], capture);
  }
  Reading reading{&kind, Message(kind.signature, no_transition, std::move(values)), fit.frames, {}};
  if (const Capture& id = captures[WireMessage::id_slot]; id.is_taken)
    reading.id = id.value != nullptr ? value_of(*id.value) : Value(std::string(id.text));
  return reading;
} catch (const std::invalid_argument&) {
  return {};  // a number of more than 64 bits
}

bool WireLink::read(FrameView& view, Side sender, std::vector<Reading>& readings) const {
  bool may_grow = false;
  for (const WireMessage& kind : messages) {
    if (kind.sender != sender) continue;
    if (std::optional<Reading> reading = read_as(kind, view, may_grow)) readings.push_back(std::move(*reading));
  }
  return may_grow;
}

std::optional<std::deque<WireFrame>> WireLink::write(const WireMessage& kind, const Values& values,
                                                     const Tags& tags) const {
  Values slots{tags.id, index, tags.session};
  slots.insert(slots.end(), values.begin(), values.end());
  for (const Value& value : values) slots.emplace_back(text_of(value).size());
  std::optional<std::deque<WireFrame>> frames = kind.shape.written(slots, carriage, kind.sender);
  if (!frames || !kind.has_texts()) return frames;
  FrameView view(*frames);
  bool may_grow = false;
  const std::optional<Reading> back = read_as(kind, view, may_grow);
  if (!back) return {};
  for (std::size_t item = 0; item < values.size(); ++item) {
    if (kind.is_shown[item] && back->message.values()[item] != values[item]) return {};
  }
  return frames;
}

const WireLink* Wire::link_between(RoleId a, RoleId b) const {
  const auto found = std::ranges::find_if(links, [&](const WireLink& link) { return link.has(a) && link.has(b); });
  return found != links.end() ? &*found : nullptr;
}

void Wire::require_all_of(const Protocol& protocol, RoleId role) const {
  for (const Transition& step : protocol.transitions) {
    if (!step.involves(role)) continue;
    const WireLink* link = link_between(step.sender, step.receiver);
    if (link == nullptr)
      throw Error(Error::Kind::error,
                  fmt::format("{} has no link between {} and {}, which the protocol needs at {}",
                              printable(source.name()), role_name(protocol, step.sender),
                              role_name(protocol, step.receiver), protocol.sources.where(step.place)));
    if (link->find(link->side_of(step.sender), step.signature) == nullptr)
      throw source.error(
          Error::Kind::error, link->offset,
          fmt::format("this link has no pattern for {}, which the protocol has at {}",
                      in_quotes(protocol.signatures[step.signature].label), protocol.sources.where(step.place)));
  }
}

}  // namespace parley
