#include "cli/parse.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

namespace parley::cli {
namespace {

constexpr const char* exit_codes =
    "Exit: 0 nothing wrong, 1 a fault was found, 2 unusable input or call, 3 undecided";

[[noreturn]] void refuse(const Command* command, const std::string& cause) {
  throw Error(Error::Kind::error,
              fmt::format("{}\nSee 'parley {}--help'.", cause, command == nullptr ? "" : command->name + " "));
}

void store(const Command& command, const Option& option, const std::string& value, Arguments& arguments) {
  try {
    if (!option.choices.empty() && std::count(option.choices.begin(), option.choices.end(), value) == 0) {
      throw std::invalid_argument(listed(option.choices, "or"));
    }
    option.store(arguments, value);
  } catch (const std::invalid_argument& wanted) {
    refuse(&command, fmt::format("{} must be {}, not {}", option.name, wanted.what(), in_quotes(value)));
  }
}

void declare(CLI::App& app, const Option& option) {
  if (option.is_flag()) {
    app.add_flag(option.name)->description(option.help)->disable_flag_override();
    return;
  }
  const std::string help = option.choices.empty() ? option.help : option.help + ": " + listed(option.choices, "or");
  CLI::Option* declared = app.add_option(option.name)->description(help)->type_name(option.value);
  if (option.is_operand() && option.repeats) declared->expected(1, -1)->allow_extra_args();
  if (option.is_operand()) declared->required();
  declared->multi_option_policy(option.repeats ? CLI::MultiOptionPolicy::TakeAll
                                               : CLI::MultiOptionPolicy::TakeLast);
}

template <class Items>
std::vector<std::string> names_of(const Items& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.push_back(item.name);
  return names;
}

[[noreturn]] void refuse_word(const Command* command, const std::string& word) {
  if (word.size() > 1 && word.front() == '-') {
    const std::string hint = command == nullptr ? "" : suggestion(word, names_of(command->options));
    refuse(command, "unknown option " + in_quotes(word) + hint);
  }
  if (command != nullptr) refuse(command, "unexpected argument " + in_quotes(word));
  const std::string hint = suggestion(word, names_of(commands()));
  refuse(nullptr, "unknown command " + in_quotes(word) +
                      (hint.empty() ? "; the commands are " + listed(names_of(commands())) : hint));
}

CommandLine answer(std::string_view key, std::string_view value, std::string text) {
  CommandLine call;
  call.answer.fields.text(key, value);
  call.answer.text = std::move(text);
  return call;
}

}  // namespace

CommandLine parse(const std::vector<std::string>& words) {
  CLI::App app("parley checks, synthesises, runs and simulates message-passing protocols.", "parley");
  app.get_formatter()->column_width(24);
  app.get_formatter()->label("REQUIRED", "");
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.allow_extras()->require_subcommand(0, 1);
  app.set_version_flag("--version", std::string(PARLEY_VERSION), "Print the version and exit");
  app.add_flag("--json")->group("");
  app.footer(fmt::format("Example:\n  {}\n  parley demo --help\n\n{}", commands().front().example, exit_codes));
  for (const Command& command : commands()) {
    CLI::App* declared = app.add_subcommand(command.name, command.summary)->group("Commands");
    declared->footer(fmt::format("Example:\n  {}\n\n{}", command.example, exit_codes));
    for (const Option& option : command.options) declare(*declared, option);
  }

  std::string fault;
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    return answer("help", app.help(), app.help());
  } catch (const CLI::CallForVersion&) {
    return answer("version", PARLEY_VERSION, "parley " PARLEY_VERSION "\n");
  } catch (const CLI::ParseError& error) {
    fault = printable(error.what());
  }

  CommandLine call;
  for (const Command& command : commands()) {
    if (app.got_subcommand(command.name)) call.command = &command;
  }
  for (const std::string& word : app.remaining(true)) {
    if (word != "--") refuse_word(call.command, word);
  }
  if (!fault.empty()) refuse(call.command, fault);
  if (call.command == nullptr) refuse(nullptr, "a command is needed: " + listed(names_of(commands()), "or"));
  const CLI::App* given = app.get_subcommand(call.command->name);
  for (const Option& option : call.command->options) {
    for (const std::string& value : given->get_option(option.name)->results()) {
      store(*call.command, option, value, call.arguments);
    }
  }
  return call;
}

}  // namespace parley::cli
