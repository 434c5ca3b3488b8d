#include "base/json/document.hpp"
#include "base/text/wording.hpp"
#include "library/routine.hpp"
#include "protocol/value_json.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <parley/protocol/error.hpp>

#include <cstdio>
#include <iostream>
#include <memory>

namespace parley::inline v1 {
namespace {

using detail::Routine;

JsonObject request(std::string_view type) { return JsonObject().text("type", type); }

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
      if (going) say(request("done"));
    }
  }

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  bool receive() {
    JsonObject json = request("receive");
    if (!routine_.senders().empty()) json.add("from", Json::array(routine_.senders(), Json::text));
    if (const std::optional<double> seconds = routine_.patience())
      json.add("timeout", Json::array(routine_.awaited(), Json::text))
          .add("seconds", Json::canonical(JsonDocument("seconds", fmt::format("{}", *seconds)).root()));
    say(json.flag("may_end", routine_.may_end()));
    while (hear("message")) {
      if (field("type").text == "timeout") {
        routine_.time_out(json_.string(field("from")));
        return true;
      }
      Received message{json_.string(field("from")), json_.string(field("label")), {}};
      for (const JsonNode& item : json_.array(field("values"))) message.values.push_back(value_of(item));
      if (routine_.offer(std::move(message))) return true;
      say(request("defer"));
    }
    return false;
  }

  bool choose() {
    say(request("choose").add("min", Json::integer(routine_.low())).add("max", Json::integer(routine_.high())));
    if (!hear("choice")) return false;
    routine_.give(json_.integer(field("value")));
    return true;
  }

  void say_send(const detail::Sent& sent) {
    JsonObject json =
        request("send").text("to", sent.to).text("label", sent.label).add("values", json_of(sent.values));
    if (!sent.types.empty()) json.add("types", Json::array(sent.types, Json::text));
    say(json);
  }

  void say(const JsonObject& json) {
    const std::string line = json.line();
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
    if (type.text != expected && !(type.text == "timeout" && expected == "message" && routine_.patience()))
      json_.fail(type.offset, "expected " + in_quotes(expected));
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
