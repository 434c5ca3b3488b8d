#include <fmt/format.h>

#include "base/text/wording.hpp"
#include "cli/commands.hpp"
#include "cli/manual/manual.hpp"

namespace parley::cli {
namespace {

constexpr const char* script = R"bash(# Bash completion for parley, generated from its table of commands.
_parley() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}} words='' kind=''
  # Bash splits --format=dot into three words.
  if [[ $word == = ]]; then word=''; elif [[ $before == = ]]; then before=${{COMP_WORDS[COMP_CWORD - 2]}}; fi
  if ((COMP_CWORD == 1)); then
    words='{}--help --version'
  else
    case "${{COMP_WORDS[1]}} $before" in
{}    esac
  fi
  if [[ -n $kind ]]; then
    mapfile -t COMPREPLY < <(compgen -A "$kind" -- "$word")
  else
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  fi
}}
complete -o filenames -F _parley parley
)bash";

/// What may follow an option that takes a value. Nothing is offered for a number or a name.
std::string offer_for(const Option& option) {
  if (!option.choices.empty()) return "words='" + joined(option.choices, " ") + "' ";
  if (option.value == "DIR") return "kind=directory ";
  return option.value == "FILE" || option.value.ends_with("COMMAND") ? "kind='file' " : "";
}

std::string cases_of(const Command& command) {
  std::string cases;
  std::string names;
  for (const Option& option : command.options) {
    if (option.is_operand()) continue;
    names += option.name + " ";
    if (!option.is_flag())
      cases += fmt::format("      '{} {}') {};;\n", command.name, option.name, offer_for(option));
  }
  return cases + fmt::format("      '{} '*) if [[ $word == -* ]]; then words='{}--help'; else kind='file'; fi ;;\n",
                             command.name, names);
}

}  // namespace

std::string bash_completion() {
  std::string names;
  std::string cases;
  for (const Command& command : commands()) {
    names += command.name + " ";
    cases += cases_of(command);
  }
  return fmt::format(script, names, cases);
}

}  // namespace parley::cli
