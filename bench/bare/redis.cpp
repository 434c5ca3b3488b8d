// Round trips to a Redis server on loopback, one at a time. Usage: bare_redis COUNT PORT
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdint>
#include <iostream>
#include <string>
#include <string_view>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::uint64_t count = std::stoull(argv[1]);
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_port = htons(static_cast<std::uint16_t>(std::stoul(argv[2])));
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  const int server = socket(AF_INET, SOCK_STREAM, 0);
  const int yes = 1;
  if (connect(server, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) return 1;
  setsockopt(server, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  constexpr std::string_view request = "INCR bare\r\n";
  std::array<char, 64> reply{};
  for (std::uint64_t trip = 0; trip < count; ++trip) {
    if (write(server, request.data(), request.size()) < 0) return 1;
    if (read(server, reply.data(), reply.size()) <= 0 || reply.front() != ':') return 1;
  }
  std::cout << "{\"events\": " << 4 * count << "}\n";
}
