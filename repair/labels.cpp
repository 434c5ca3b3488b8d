#include "repair/labels.hpp"

#include "base/text/unicode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

namespace parley::repairing {
namespace {

bool is_plain(char byte) { return std::isalnum(static_cast<unsigned char>(byte)) != 0 || byte == '_'; }

std::string word_for(const Meaning& meaning) {
  constexpr std::size_t longest = 40;
  std::string subject;
  for (const char32_t letter : code_points_of(meaning.subject).substr(0, longest)) {
    const std::string spelling = utf8_of({&letter, 1});
    const bool stays =
        letter < 0x80 ? is_plain(spelling[0]) : !is_blank(spelling) && printable(spelling) == spelling;
    subject += stays ? spelling : "_";
  }
  if (subject.empty()) subject = "message";
  switch (meaning.kind) {
    case Meaning::Kind::value: return "tell_" + subject;
    case Meaning::Kind::chose: return "chose_" + subject;
    case Meaning::Kind::gave_up: return "gave_up_on_" + subject;
    case Meaning::Kind::got: return "got_" + subject;
    case Meaning::Kind::sent: return "sent_" + subject;
    case Meaning::Kind::ready: return "ready_for_" + subject;
    case Meaning::Kind::before: return subject + "_is_next";
    case Meaning::Kind::finished: break;
  }
  return "finished";
}

}  // namespace

Labeller::Labeller(const Survey& survey) : survey_(survey) {
  const Protocol& protocol = survey.original;
  for (const Signature& signature : protocol.signatures) words_.insert(signature.label);
  for (const Source& source : protocol.sources.files) {
    const std::string& text = source.text();
    for (auto start = text.begin(); (start = std::find_if(start, text.end(), is_plain)) != text.end();) {
      const auto end = std::find_if_not(start, text.end(), is_plain);
      words_.emplace(std::exchange(start, end), end);
    }
  }
  for (const Register& each : protocol.registers) words_.insert(each.name);
}

std::string Labeller::unused(const std::string& word, const std::set<std::string>& taken) const {
  std::string fresh = word;
  for (int number = 2; words_.contains(fresh) || taken.contains(fresh); ++number)
    fresh = fmt::format("{}_{}", word, number);
  return fresh;
}

Meaning Labeller::about(Meaning::Kind kind, const Transition& step, RoleId role) const {
  const Protocol& graph = survey_.marked().protocol;
  const std::string& label = graph.signatures[step.signature].label;
  return {kind, label.empty() && !step.payload_names.empty() ? step.payload_names.front() : label,
          graph.roles[role], graph.roles[step.receiver]};
}

std::optional<Meaning> Labeller::branch_of(const Passage& passage) const {
  const Variant& marked = survey_.marked();
  const Transition* opener = nullptr;
  for (const Transition* step = &marked.protocol.transitions[passage.markers.front()]; step != nullptr;
       step = survey_.way_into(step->from)) {
    if (!marked.message_of(*step) && !step->is_silent()) opener = step;
    if (marked.protocol.leaving(step->from).size() < 2) continue;
    if (opener == nullptr) {
      Meaning next = next_after(passage);
      if (next.kind == Meaning::Kind::before) next.kind = Meaning::Kind::chose;
      return next;
    }
    if (!marked.protocol.has_twin(*opener)) return about(Meaning::Kind::chose, *opener, opener->sender);
    return about(opener->times_out() ? Meaning::Kind::gave_up : Meaning::Kind::got, *opener, opener->receiver);
  }
  return {};
}

std::optional<Meaning> Labeller::last_deed_of(RoleId role, const Passage& passage) const {
  const Variant& marked = survey_.marked();
  for (const Transition* step = survey_.way_into(passage.from); step != nullptr;
       step = survey_.way_into(step->from)) {
    if (marked.message_of(*step)) continue;
    if (marked.original_role(step->sender) == role) return about(Meaning::Kind::sent, *step, step->sender);
    if (marked.original_role(step->receiver) == role)
      return about(step->times_out() ? Meaning::Kind::gave_up : Meaning::Kind::got, *step, step->receiver);
  }
  return {};
}

Meaning Labeller::next_after(const Passage& passage) const {
  std::vector<const Transition*> next = survey_.marked().next_old_steps(passage.to);
  if (next.empty()) return {};
  const Transition& step = *std::ranges::min(next, {}, [](const Transition* each) { return each->place.offset; });
  if (step.is_silent())
    return {Meaning::Kind::before, step.kind == Transition::Kind::fork ? "par" : "end of par", ""};
  return about(Meaning::Kind::before, step, step.sender);
}

std::string Labeller::spoken_name(const Site& site, NameId name) const {
  const std::span<const RoleId> first = site.passages.front()->members(name);
  const auto is_alike = [&](const Passage* passage) { return std::ranges::equal(passage->members(name), first); };
  return first.size() == 1 && std::ranges::all_of(site.passages, is_alike) ? survey_.original.roles[first.front()]
                                                                           : (*site.spot.roles)[name];
}

/// Nothing unless the same words are true wherever the site is passed.
std::optional<Meaning> Labeller::common_meaning(
    const Site& site, const std::function<std::optional<Meaning>(const Passage&)>& meaning_at) const {
  std::vector<Meaning> all;
  for (const Passage* passage : site.passages) {
    std::optional<Meaning> own = meaning_at(*passage);
    if (!own || (!all.empty() && (own->kind != all.front().kind || own->subject != all.front().subject))) return {};
    all.push_back(std::move(*own));
  }
  Meaning common = all.front();
  for (const auto part : {&Meaning::role, &Meaning::peer}) {
    if (std::ranges::count(all, common.*part, part) == std::ssize(all)) continue;
    const auto fits = [&](NameId name) {
      return std::ranges::equal(all, site.passages, {}, part, [&](const Passage* passage) {
        return survey_.original.roles[passage->roles[name]];
      });
    };
    const auto names = std::views::iota(NameId{0}, static_cast<NameId>(site.passages.front()->roles.size()));
    const auto found = std::ranges::find_if(names, fits);
    if (found == names.end()) return {};
    common.*part = (*site.spot.roles)[*found];
  }
  return common;
}

Meaning Labeller::meaning_of(const Plan& plan, std::size_t index) const {
  const Addition& addition = plan[index];
  const Site& site = survey_.sites[addition.site];
  const auto own_deed = [&](const Passage& passage) -> std::optional<Meaning> {
    if (addition.sender >= passage.roles.size()) return {};
    std::optional<Meaning> deed = last_deed_of(passage.roles[addition.sender], passage);
    // That would be no news.
    const bool is_known = deed && deed->kind == Meaning::Kind::sent &&
                          deed->peer == survey_.original.roles[passage.members(addition.receiver).front()];
    return is_known ? std::nullopt : deed;
  };
  std::optional<Meaning> meaning;
  if (addition.value != Addition::no_value)
    meaning = {.kind = Meaning::Kind::value, .subject = site.spot.values[addition.value].name};
  // A label that several branches share says nothing of the branch.
  if (!meaning && !addition.makes_wait && std::ranges::count(plan, addition.label, &Addition::label) == 1)
    meaning = common_meaning(site, [&](const Passage& passage) { return branch_of(passage); });
  if (!meaning) meaning = common_meaning(site, own_deed);
  if (!meaning) meaning = next_after(*site.passages.front());
  if (meaning->kind == Meaning::Kind::before && addition.makes_wait) meaning->kind = Meaning::Kind::ready;
  meaning->teller = spoken_name(site, addition.sender);
  meaning->hearer = spoken_name(site, addition.receiver);
  return *meaning;
}

Labeller::Written Labeller::write(const Plan& plan) const {
  Written written;
  std::vector<std::string> words;                      // by label
  std::map<std::string, std::set<std::string>> taken;  // by receiver
  for (std::size_t i = 0; i < plan.size(); ++i) {
    const Addition& each = plan[i];
    const Site& site = survey_.sites[each.site];
    NewMessage message{.sender = (*site.spot.roles)[each.sender],
                       .receiver = (*site.spot.roles)[each.receiver],
                       .number = number_for(each.label)};
    if (each.label == words.size()) {
      std::set<std::string>& known = taken[message.receiver];
      known.insert(words.emplace_back(unused(word_for(meaning_of(plan, i)), known)));
    }
    message.label = words[each.label];
    if (each.value != Addition::no_value) {
      message.value = &site.spot.values[each.value];
      message.item = unused("told_" + message.value->name);
    }
    for (const std::size_t spot : site.spots) {
      written.messages.emplace_back(message).spot = spot;
      written.addition_of.push_back(i);
    }
  }
  return written;
}

}  // namespace parley::repairing
