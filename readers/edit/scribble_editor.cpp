#include "base/sorted.hpp"
#include "readers/edit/editors.hpp"
#include "readers/scribble/syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace parley {
namespace {

using scribble::Aliased;
using scribble::Block;
using scribble::Declaration;
using scribble::Statement;
using scribble::Variable;

void for_each_statement(const Block& block, const std::function<void(const Statement&)>& visit) {
  for (const Statement& statement : block) {
    visit(statement);
    for (const Block& inner : statement.blocks) for_each_statement(inner, visit);
  }
}

/// There is a spot ahead of each statement and at the end of each block, in the protocols that the main one uses.
class ScribbleEditor final : public ProtocolEditor {
 public:
  explicit ScribbleEditor(const Protocol& protocol)
      : protocol_(protocol), text_(protocol.sources.files.front().text()) {
    for (const Register& each : protocol.registers)
      registers_.insert(each.name.substr(0, each.name.find_first_of("#[")));
    const scribble::Module module = scribble::parse_module(text_, 0);
    std::vector<std::string> used{protocol.name};
    std::vector<const Declaration*> declarations;
    bool is_main_called = false;
    for (std::size_t done = 0; done < used.size(); ++done) {
      for (const Declaration& declaration : module.declarations) {
        if (!declaration.is_global || declaration.name.text != used[done]) continue;
        declarations.push_back(&declaration);
        for_each_statement(declaration.body, [&](const Statement& statement) {
          note_habits(statement);
          const std::string callee = statement.name.text.substr(statement.name.text.rfind('.') + 1);
          if (statement.kind == Statement::Kind::call && !contains(used, callee)) used.push_back(callee);
          is_main_called = is_main_called || (statement.kind == Statement::Kind::call && callee == protocol.name);
        });
      }
    }
    for (const Declaration* each : declarations) add_spots(*each, each == declarations.front() && !is_main_called);
  }

  [[nodiscard]] std::vector<TextEdit> edits_for(std::span<const NewMessage> messages) const override {
    std::vector<TextEdit> edits;
    edits.reserve(messages.size());
    for (const NewMessage& message : messages)
      edits.push_back(gaps_[message.spot].filled_with(statement_for(message), edits.size()));
    sort_edits(edits);
    return edits;
  }

 private:
  /// What holds at a point.
  struct Context {
    Spot spot;
    bool opens_a_try = false;
  };

  void note_habits(const Statement& statement) {
    if (statement.kind != Statement::Kind::message) return;
    has_arrows_ = statement.roles.front().place.offset == statement.place.offset;
    const std::string_view written = text_.substr(statement.place.offset, statement.end - statement.place.offset);
    if (!statement.messages.front().guard) return;
    quote_ = written.ends_with(';') ? "" : written.substr(written.size() - 1);
    if (written.find("==") != std::string_view::npos) equals_ = "==";
  }

  [[nodiscard]] std::string statement_for(const NewMessage& message) const {
    std::string item;
    std::string annotation;
    if (message.value != nullptr) {
      const std::string guard = fmt::format("{} {} {}", message.item, equals_, message.value->name);
      item = message.item + ": " + message.value->type + (quote_.empty() ? "{" + guard + "}" : "");
      if (!quote_.empty()) annotation = fmt::format(" @{0}{1}{0}", quote_, guard);
    }
    return fmt::format(fmt::runtime(has_arrows_ ? "{2} -> {3}: {0}({1});{4}" : "{0}({1}) from {2} to {3};{4}"),
                       message.label, item, message.sender, message.receiver, annotation);
  }

  /// By family, the range of all its members. It is empty if no statement outside a `foreach` has one.
  static std::map<std::string, std::string> families_of(const Declaration& declaration) {
    std::map<std::string, std::string> families;
    std::set<std::string> indices;
    const auto note = [&](const Aliased& role, const ExprPtr& last) {
      bool is_free = last != nullptr;
      if (last) for_each_node(last, [&](const Expr& node) { is_free = is_free && !indices.contains(node.name); });
      std::string& range = families[role.text];
      if (range.empty() && is_free) range = fmt::format("{}[1,{}]", role.text, to_string(last));
    };
    for (const Aliased& role : declaration.roles) {
      if (role.first) note(role, role.last ? role.last : role.first);
    }
    for_each_statement(declaration.body, [&](const Statement& statement) {
      for (const Aliased& role : statement.roles) {
        if (role.first) note(role, to_string(role.first) == "1" ? role.last : nullptr);
        if (statement.kind == Statement::Kind::each) indices.insert(role.alias);
      }
    });
    return families;
  }

  [[nodiscard]] Spot first_spot_of(const Declaration& declaration) const {
    const std::map<std::string, std::string> families = families_of(declaration);
    std::vector<std::string> roles;
    std::vector<std::string> ranges;
    for (const Aliased& role : declaration.roles) {
      const auto family = families.find(role.alias.empty() ? role.text : role.alias);
      if (family == families.end()) {
        roles.push_back(role.alias.empty() ? role.text : role.alias);
        continue;
      }
      std::ranges::copy_if(protocol_.roles, std::back_inserter(roles),
                           [&](const std::string& member) { return family_of(member) == family->first; });
      if (!family->second.empty()) ranges.push_back(family->second);
    }
    roles.insert(roles.end(), ranges.begin(), ranges.end());
    return {.roles = std::make_shared<const std::vector<std::string>>(roles), .ranges = ranges.size()};
  }

  void add_spots(const Declaration& declaration, bool is_only_main) {
    Context context{first_spot_of(declaration)};
    const std::span singles =
        std::span(*context.spot.roles).first(context.spot.roles->size() - context.spot.ranges);
    if (is_only_main && std::ranges::equal(singles, protocol_.roles)) context.spot.plain = singles.size();
    declare(declaration.variables, context);
    add_spots(declaration.body, declaration.opening, context);
  }

  /// Only a variable that some guard depends on can be worth telling.
  void declare(const std::vector<Variable>& variables, Context& context) const {
    for (const Variable& variable : variables) {
      std::erase_if(context.spot.values, [&](const NamedValue& hidden) { return hidden.name == variable.name; });
      if (registers_.contains(variable.name)) context.spot.values.push_back({variable.name, variable.type});
    }
  }

  /// Returns what holds at the end of the block.
  Context add_spots(const Block& block, std::size_t opening, Context context) {
    std::size_t end = opening;
    std::string indent = std::string(indent_at(text_, opening)) + "  ";
    for (const Statement& statement : block) {
      indent = indent_at(text_, statement.place.offset);
      // An assertion stays with the message that it speaks of.
      if (statement.kind != Statement::Kind::assertion) add_spot(end, indent, context);
      if (statement.kind == Statement::Kind::jump) return context;
      add_spots_within(statement, context);
      context.opens_a_try = false;
      end = statement.end;
    }
    add_spot(end, indent, context);
    return context;
  }

  void add_spots_within(const Statement& statement, Context& context) {
    Context inner = context;
    std::vector<std::string> roles = *context.spot.roles;
    if (statement.kind == Statement::Kind::message) declare(statement.messages.front().items, context);
    if (statement.kind == Statement::Kind::loop) declare(statement.variables, inner);
    if (statement.kind == Statement::Kind::each) {
      for (const Aliased& range : statement.roles)
        roles.insert(roles.end() - static_cast<std::ptrdiff_t>(context.spot.ranges),
                     fmt::format("{}[{}]", range.text, range.alias));
      inner.spot.roles = std::make_shared<const std::vector<std::string>>(roles);
    }
    if (statement.kind == Statement::Kind::choice) {
      const Aliased& chooser = statement.roles.front();
      const auto found =
          std::ranges::find(roles, chooser.text + (chooser.first ? "[" + to_string(chooser.first) + "]" : ""));
      if (found != roles.end()) inner.spot.opener = static_cast<std::size_t>(found - roles.begin());
    }
    for (std::size_t i = 0; i < statement.blocks.size(); ++i) {
      if (statement.kind == Statement::Kind::attempt) inner.opens_a_try = i == 0;
      const Context after = add_spots(statement.blocks[i], statement.openings[i], inner);
      if (statement.kind != Statement::Kind::loop && statement.kind != Statement::Kind::par) continue;
      for (const NamedValue& value : after.spot.values) {
        if (!contains(context.spot.values, value)) context.spot.values.push_back(value);
      }
    }
  }

  void add_spot(std::size_t end, const std::string& indent, const Context& context) {
    if (context.opens_a_try || context.spot.roles->size() < 2) return;
    spots.push_back(context.spot);
    gaps_.emplace_back(text_, end, indent);
  }

  const Protocol& protocol_;
  std::string_view text_;
  std::set<std::string> registers_;
  std::vector<Gap> gaps_;  // by spot
  bool has_arrows_ = false;
  std::string quote_;  // of its annotations, if it writes guards so
  std::string equals_ = "=";
};

}  // namespace

std::unique_ptr<ProtocolEditor> make_scribble_editor(const Protocol& protocol) {
  return std::make_unique<ScribbleEditor>(protocol);
}

}  // namespace parley
