#include <fmt/format.h>

#include "base/text/wording.hpp"
#include "cli/commands.hpp"
#include "cli/manual/manual.hpp"

namespace parley::cli {
namespace {

constexpr const char* opening = ".TH PARLEY 1 \"\" \"parley " PARLEY_VERSION R"roff(" "User Commands"
.nh
.ad l
.SH NAME
parley \- check, synthesise, run and fuzz message-passing protocols
.SH SYNOPSIS
.B parley
.I COMMAND
.RI [ OPTION ...]
.IR FILE ...
.br
.B parley
.RI [ COMMAND ]
.B \-\-help
.br
.B parley \-\-version
.SH DESCRIPTION
A protocol says who sends what to whom, over asynchronous FIFO channels.
parley decides whether each role can play its part from the messages that it sees,
synthesises the roles' state machines, and judges programs and their logs against the protocol.
.PP
The format of a protocol is told from its content.
Results go to standard output; progress and errors go to standard error.
.SH COMMANDS
)roff";

constexpr const char* closing = R"roff(.SH EXIT STATUS
.TP
.B 0
Nothing is wrong.
.TP
.B 1
A fault was found in the protocol, the program or the trace.
.TP
.B 2
The input or the call cannot be used.
.TP
.B 3
A limit was reached before the answer.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Turns colour off.
.TP
.B PARLEY_TOKEN
The secret that nodes share. Required off loopback.
.SH FILES
Under the prefix of the installation, such as /usr:
.TP
.I share/doc/parley
The tutorial and the rest of the manual.
.TP
.I share/parley/scenarios
Sample protocols and programs.
.TP
.I share/parley/schemas
JSON Schemas of the formats.
.TP
.IR share/parley/python ", " share/parley/node
The modules that programs under \fB\-\-impl\fR may import.
)roff";

/// Text that roff prints as it is, and that can be pasted into a shell.
std::string literal(std::string_view text) {
  std::string out = "\\&";
  for (const char byte : text) {
    switch (byte) {
      case '\\': out += "\\e"; break;
      case '-': out += "\\-"; break;
      case '\'': out += "\\(aq"; break;
      case '\n': out += "\n\\&"; break;
      default: out += byte;
    }
  }
  return out;
}

std::string section(const Command& command) {
  std::string operands;
  std::string entries;
  for (const Option& option : command.options) {
    if (option.is_operand()) operands += " " + option.name + (option.repeats ? "..." : "");
    const std::string value = option.value.empty() ? "" : " \\fI" + literal(option.value) + "\\fR";
    const std::string choices = option.choices.empty() ? "" : ": " + listed(option.choices, "or");
    entries += fmt::format(".TP\n\\fB{}\\fR{}\n{}.\n", literal(option.name), value, literal(option.help + choices));
  }
  return fmt::format(".SS parley {} [OPTION...]{}\n{}.\n{}.PP\nExample:\n.RS\n.EX\n{}\n.EE\n.RE\n", command.name,
                     operands, literal(command.summary), entries, literal(command.example));
}

}  // namespace

std::string manual_page() {
  std::string page = opening;
  for (const Command& command : commands()) page += section(command);
  return page + closing;
}

}  // namespace parley::cli
