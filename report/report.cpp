#include "report/report.hpp"

#include "base/text/unicode.hpp"
#include "protocol/describe.hpp"
#include "report/json_parts.hpp"

namespace parley {
namespace {

Ink ink_for(ResultKind result) {
  if (result == ResultKind::unknown) return Ink::caution;
  return exit_code(result) == 0 ? Ink::good : Ink::bad;
}

ResultKind result_of(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::ill_formed: return ResultKind::ill_formed;
    case Error::Kind::unsupported: return ResultKind::unsupported;
    case Error::Kind::limit: return ResultKind::unknown;
    case Error::Kind::error: break;
  }
  return ResultKind::error;
}

Report message_report(ResultKind result, std::string_view message, const Style& style) {
  Report report{result, headline(result, printable_lines(message), style)};
  report.fields.text("message", message);
  return report;
}

}  // namespace

std::string Report::json() const { return JsonObject().text("result", name_of(result)).merge(fields).line(); }

void add_setting(Report& report, const Protocol& protocol) {
  const Network& network = protocol.network;
  if (network.kind != Network::Kind::fifo) report.fields.text("network", name_of(network.kind));
  if (network.arrivals) report.fields.flag("arrivals", true);
  if (protocol.sight.lacks_roles()) report.fields.add("only", roles_json(protocol, protocol.seen_roles()));
  if (protocol.sight.sends_only) report.fields.flag("sends_only", true);
  if (!report.text_is_a_file && report.text.find(describe_network(protocol)) == std::string::npos)
    report.text += "  This was" + describe_network(protocol) + ".\n";
  if (protocol.parameters.empty()) return;
  report.fields.add("parameters", parameters_json(protocol));
  const std::string sizes = describe_parameters(protocol);
  if (!report.text_is_a_file && report.text.find(sizes) == std::string::npos)
    report.text += "  The sizes were " + sizes + ".\n";
}

std::string headline(ResultKind result, std::string_view summary, const Style& style) {
  const std::string_view word = result == ResultKind::not_implementable ? "not implementable" : name_of(result);
  return style.paint(ink_for(result), word).append(": ").append(summary).append("\n");
}

Report unknown_report(const std::string& message, const Style& style) {
  return message_report(ResultKind::unknown, message, style);
}

Report error_report(const Error& error, const Style& style) {
  Report report = message_report(result_of(error.kind()), error.what(), style);
  if (const Error::Position& at = error.position(); at.line != 0) {
    report.fields.text("file", at.file).number("line", at.line);
    if (at.column != 0) report.fields.number("column", at.column);
  }
  return report;
}

}  // namespace parley
