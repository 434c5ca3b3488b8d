// Numbered JSON lines over loopback to a child process, which checks their order. Usage: bare_tcp MESSAGES
#include <arpa/inet.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <string>

#include <nlohmann/json.hpp>

namespace {

constexpr std::size_t buffer_bytes = 65536;

bool receive_all(FILE* link, long messages) {
  std::array<char, 256> line{};
  long count = 0;
  while (std::fgets(line.data(), static_cast<int>(line.size()), link) != nullptr) {
    if (nlohmann::json::parse(line.data()).at("values").at(0) != ++count) return false;
  }
  return count == messages;
}

bool send_all(FILE* link, long messages) {
  for (long number = 1; number <= messages; ++number) {
    const nlohmann::json message{{"label", "item"}, {"values", {number}}};
    if (std::fputs((message.dump() + '\n').c_str(), link) < 0) return false;
  }
  return true;
}

bool serve(int descriptor, const char* mode, bool (*work)(FILE*, long), long messages) {
  static std::array<char, buffer_bytes> buffer;
  FILE* const link = fdopen(descriptor, mode);
  if (link == nullptr) return false;
  const bool worked = std::setvbuf(link, buffer.data(), _IOFBF, buffer.size()) == 0 && work(link, messages);
  return std::fclose(link) == 0 && worked;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const long messages = std::stol(argv[1]);
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  auto* const name = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  if (listener < 0 || bind(listener, name, size) != 0 || listen(listener, 1) != 0) return 2;
  const int sender = socket(AF_INET, SOCK_STREAM, 0);
  if (sender < 0 || getsockname(listener, name, &size) != 0 || connect(sender, name, size) != 0) return 2;
  const pid_t child = fork();
  if (child < 0) return 2;
  if (child == 0) {
    close(sender);
    return serve(accept(listener, nullptr, nullptr), "r", receive_all, messages) ? 0 : 1;
  }
  int status = 0;
  if (!serve(sender, "w", send_all, messages) || waitpid(child, &status, 0) != child || status != 0) return 1;
  std::printf("{\"events\":%ld}\n", messages * 2);  // each is sent and received
}
