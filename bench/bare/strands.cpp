// A token goes round eight Asio strands on one thread. Usage: bare_strands EVENTS
#include <cstdio>
#include <string>
#include <vector>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/strand.hpp>

namespace {

namespace asio = boost::asio;

struct Ring {
  std::vector<asio::strand<asio::io_context::executor_type>> strands;
  std::size_t limit = 0;
  std::size_t events = 0;

  void pass(std::size_t to) {
    asio::post(strands[to], [this, to] {
      events += 2;  // a message is a send and a receive
      if (events < limit) pass((to + 1) % strands.size());
    });
  }
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  asio::io_context context(1);
  Ring ring;
  ring.limit = std::stoull(argv[1]);
  for (int i = 0; i < 8; ++i) ring.strands.push_back(asio::make_strand(context));
  ring.pass(0);
  context.run();
  std::printf("{\"events\":%zu}\n", ring.events);
}
