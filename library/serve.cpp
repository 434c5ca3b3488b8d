#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <iostream>
#include <memory>
#include <parley/protocol/error.hpp>

#include "library/routine.hpp"
#include "protocol/text/json.hpp"
#include "protocol/text/wording.hpp"

namespace parley::inline v1 {
namespace {

using detail::Routine;

template <typename Item, typename Spell>
std::string json_list(const std::vector<Item>& items, Spell spell) {
  std::string list = "[";
  for (const Item& item : items) list.append(list.size() > 1 ? "," : "").append(std::invoke(spell, item));
  return list + "]";
}

/// The program's end of the line protocol.
class Server {
 public:
  explicit Server(const Behaviour& behaviour)
      : output_(fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1), "w")),
        routine_(behaviour, [this](const detail::Sent& sent) { say_send(sent); }) {
    if (!output_ || dup2(STDERR_FILENO, STDOUT_FILENO) < 0) {
      throw Error(Error::Kind::error, "cannot take over standard output");
    }
    std::fflush(stdout);
    std::setvbuf(stdout, nullptr, _IONBF, 0);
  }

  void serve() {
    while (hear("start")) {
      std::vector<std::string> roles;
      for (const JsonNode& role : json_.array(field("roles"))) roles.push_back(json_.string(role));
      routine_.start(json_.string(field("role")), std::move(roles), json_.count(field("seed")));
      bool going = true;
      while (going && routine_.wants() != Routine::Wants::nothing) {
        going = routine_.wants() == Routine::Wants::message ? receive() : choose();
      }
      routine_.stop();
      if (going) say(R"({"type":"done"})");
    }
  }

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  bool receive() {
    const std::string from =
        routine_.senders().empty() ? "" : R"(,"from":)" + json_list(routine_.senders(), json_quoted);
    say(fmt::format(R"({{"type":"receive"{},"may_end":{}}})", from, routine_.may_end()));
    while (hear("message")) {
      Received message{json_.string(field("from")), json_.string(field("label")), {}};
      for (const JsonNode& item : json_.array(field("values"))) message.values.push_back(json_.value(item));
      if (routine_.offer(std::move(message))) return true;
      say(R"({"type":"defer"})");
    }
    return false;
  }

  bool choose() {
    say(fmt::format(R"({{"type":"choose","min":{},"max":{}}})", routine_.low(), routine_.high()));
    if (!hear("choice")) return false;
    routine_.give(json_.integer(field("value")));
    return true;
  }

  void say_send(const detail::Sent& sent) {
    say(fmt::format(R"({{"type":"send","to":{},"label":{},"values":{}{}}})", json_quoted(sent.to),
                    json_quoted(sent.label), json_list(sent.values, &Value::to_json),
                    sent.types.empty() ? "" : R"(,"types":)" + json_list(sent.types, json_quoted)));
  }

  void say(std::string line) {
    line += '\n';
    if (std::fputs(line.c_str(), output_.get()) < 0 || std::fflush(output_.get()) != 0) {
      throw Error(Error::Kind::error, "cannot write to parley");
    }
  }

  /// False for `stop`, and at the end of input.
  bool hear(std::string_view expected) {
    if (!std::getline(std::cin, line_)) return false;
    json_.parse("standard input", line_);
    const JsonNode& type = field("type");
    if (json_.string(type) == "stop") return false;
    if (type.text != expected) json_.fail(type.offset, "expected " + in_quotes(expected));
    return true;
  }

  [[nodiscard]] const JsonNode& field(std::string_view key) const { return json_.at(json_.root(), key); }

  std::unique_ptr<std::FILE, CloseFile> output_;
  std::string line_;
  JsonDocument json_;
  Routine routine_;
};

}  // namespace

int serve(const Behaviour& behaviour) {
  try {
    Server(behaviour).serve();
    return 0;
  } catch (...) {
    std::cerr << "exception: " << detail::current_exception_text() << '\n';
    return 1;
  }
}

}  // namespace parley::inline v1
