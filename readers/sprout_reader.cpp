#include "readers/expr_parser.hpp"
#include "readers/formats.hpp"

namespace parley {
namespace {

class SproutReader {
 public:
  SproutReader(const Source& source, ProtocolBuilder& builder) : in_(source.text(), {}), builder_(builder) {}

  void read() {
    expect_heading({"Initial", "state"});
    builder_.set_initial(state());
    expect_heading({"Initial", "register", "assignments"});
    while (in_.at_word() && !in_.at("Final")) {
      add_register();
      in_.accept(",");
    }
    while (in_.at("(")) add_transition();
    expect_heading({"Final", "states"});
    while (!in_.at_end()) {
      builder_.set_final(state());
      in_.accept(",");
    }
  }

 private:
  void expect_heading(std::initializer_list<std::string_view> words) {
    for (const std::string_view word : words) in_.expect(word);
    in_.expect(":");
  }

  StateId state() {
    const Place place = in_.place();
    in_.expect("(");
    const StateId id = builder_.state(in_.word("a state"), place);
    in_.expect(")");
    return id;
  }

  RoleId role() {
    const Place place = in_.place();
    const std::string name = in_.word("a role");
    const std::optional<RoleId> known = builder_.find_role(name);
    return known ? *known : builder_.add_role(name, place);
  }

  void add_register() {
    const Place place = in_.place();
    const std::string name = in_.word("a register");
    in_.expect("=");
    // A '(' after the value opens the first transition, which the expression parser leaves alone.
    const ExprPtr initial = parse_expression(in_, ExprSyntax::logic);
    if (initial->op != Op::literal) throw PlacedError(Error::Kind::error, initial->place, "expected a number");
    builder_.add_register(name, initial->literal, place);
  }

  /// The word before the guard only names the one integer that every message is.
  void add_transition() {
    Transition transition;
    transition.place = in_.place();
    transition.from = state();
    transition.sender = role();
    in_.expect("->");
    transition.receiver = role();
    in_.expect(":");
    transition.payload_names = {in_.word("a name for the value")};
    transition.signature = builder_.signature({"", {"int"}});
    in_.expect("{");
    const ExprPtr formula = builder_.bind_guard(parse_expression(in_, ExprSyntax::logic), transition);
    in_.expect("}");
    transition.to = state();
    builder_.add_transition(std::move(transition), formula);
  }

  Scanner in_;
  ProtocolBuilder& builder_;
};

}  // namespace

ProtocolBuilder read_sprout(const Source& source) {
  ProtocolBuilder builder(name_from_file(source));
  SproutReader(source, builder).read();
  return builder;
}

}  // namespace parley
