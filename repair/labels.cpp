#include "repair/labels.hpp"

#include "base/text/unicode.hpp"

#include <fmt/format.h>

#include <algorithm>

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

/// In text that is repeated for other roles, a role goes by the name that it has there.
std::string Labeller::name_at(const Site& site, const std::string& role) const {
  for (NameId name = 0; name < site.name_count(); ++name) {
    const auto means_it = [&](const Passage* passage) {
      return survey_.original.roles[passage->roles[name]] == role;
    };
    if (means_it(site.passages.front()) && !std::ranges::all_of(site.passages, means_it))
      return (*site.spot.roles)[name];
  }
  return role;
}

Meaning Labeller::meaning_of(const Plan& plan, std::size_t index) const {
  const Addition& addition = plan[index];
  const Site& site = survey_.sites[addition.site];
  if (addition.value != Addition::no_value)
    return {Meaning::Kind::value, site.spot.values[addition.value].name, ""};
  const Passage& passage = *site.passages.front();
  const RoleId sender = passage.roles[addition.sender];
  // A label that several branches share says nothing of the branch.
  const bool is_shared = std::ranges::count(plan, addition.label, &Addition::label) > 1;
  std::optional<Meaning> meaning =
      addition.makes_wait || is_shared ? last_deed_of(sender, passage) : branch_of(passage);
  if (!meaning) meaning = last_deed_of(sender, passage);
  if (!meaning) meaning = next_after(passage);
  if (meaning->kind == Meaning::Kind::before && addition.makes_wait) meaning->kind = Meaning::Kind::ready;
  for (std::string* role : {&meaning->role, &meaning->peer}) *role = name_at(site, *role);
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
