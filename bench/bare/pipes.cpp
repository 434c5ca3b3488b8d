// JSON round trips over pipes to a child process. Usage: bare_pipes TRIPS PROGRAM [ARGUMENT]...
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <string>

#include <nlohmann/json.hpp>

int main(int argc, char** argv) {
  std::array<int, 2> down{};
  std::array<int, 2> up{};
  if (argc < 3 || pipe(down.data()) != 0 || pipe(up.data()) != 0) return 2;
  const pid_t child = fork();
  if (child < 0) return 2;
  if (child == 0) {
    dup2(down[0], STDIN_FILENO);
    dup2(up[1], STDOUT_FILENO);
    close(down[1]);
    execvp(argv[2], argv + 2);
    _exit(127);
  }
  close(up[1]);
  FILE* const answers = fdopen(up[0], "r");
  const long trips = std::stol(argv[1]);
  std::array<char, 256> answer{};
  for (long trip = 0; trip < trips; ++trip) {
    const nlohmann::json message{{"type", "message"}, {"from", "A"}, {"label", "ping"}, {"values", {trip}}};
    const std::string line = message.dump() + '\n';
    if (write(down[1], line.data(), line.size()) < 0) return 1;
    if (std::fgets(answer.data(), static_cast<int>(answer.size()), answers) == nullptr) return 1;
    if (nlohmann::json::parse(answer.data()).at("values").at(0) != trip) return 1;
  }
  close(down[1]);
  waitpid(child, nullptr, 0);
  std::printf("{\"events\":%ld}\n", trips * 4);  // two messages a trip, each sent and received
}
