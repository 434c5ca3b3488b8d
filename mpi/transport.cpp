// The only file that uses MPI. A call that fails ends the whole job, as MPI's default handler has it.
#include "simulator/ranks/transport.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <numeric>
#include <thread>

namespace parley {
namespace {

/// MPI's own waiting spins, which would take a core from the runs.
void await(MPI_Request& request) {
  using namespace std::chrono_literals;
  for (auto pause = 20us;; pause = std::min(pause * 2, 2000us)) {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0) return;
    std::this_thread::sleep_for(pause);
  }
}

class MpiTransport final : public RankTransport {
 public:
  MpiTransport() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;
  ~MpiTransport() override { MPI_Finalize(); }

  [[nodiscard]] unsigned rank() const override { return static_cast<unsigned>(rank_); }
  [[nodiscard]] unsigned size() const override { return static_cast<unsigned>(size_); }

  // NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it does not know that MPI_Test completes a request.
  std::vector<std::string> gather(const std::string& own) override {
    const int length = static_cast<int>(own.size());
    std::vector<int> lengths(size());
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, MPI_COMM_WORLD, &request);
    await(request);

    std::vector<int> starts(size() + 1);
    std::partial_sum(lengths.begin(), lengths.end(), starts.begin() + 1);
    std::string all(static_cast<std::size_t>(starts.back()), '\0');
    MPI_Iallgatherv(own.data(), length, MPI_BYTE, all.data(), lengths.data(), starts.data(), MPI_BYTE,
                    MPI_COMM_WORLD, &request);
    await(request);

    std::vector<std::string> parts(size());
    for (unsigned rank = 0; rank < size(); ++rank) {
      parts[rank].assign(all.begin() + starts[rank], all.begin() + starts[rank + 1]);
    }
    return parts;
  }
  // NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace
}  // namespace parley

/// The caller owns the result.
extern "C" parley::RankTransport* parley_open_transport() { return new parley::MpiTransport; }
