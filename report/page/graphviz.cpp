#include "report/page/graphviz.hpp"

#include <algorithm>

#include <poll.h>
#include <sys/mman.h>

#include <parley/protocol/error.hpp>

#include "base/process/supervisor.hpp"

namespace parley {
namespace {

bool ends_in_time(const Supervisor& supervisor, const Deadline& deadline) {
  pollfd exited{supervisor.descriptor(), POLLIN, 0};
  while (!deadline.passed()) {
    if (poll(&exited, 1, deadline.poll_milliseconds()) > 0) return true;
  }
  return false;
}

std::string contents_of(const Descriptor& file) {
  std::string text(static_cast<std::size_t>(std::max<off_t>(lseek(file.get(), 0, SEEK_END), 0)), '\0');
  text.resize(static_cast<std::size_t>(std::max<ssize_t>(pread(file.get(), text.data(), text.size(), 0), 0)));
  return text;
}

}  // namespace

Drawing draw_graph(const std::string& dot, const Deadline& deadline) {
  // Files in memory never fill up as pipes do, so there is nothing to do but wait.
  const Descriptor input(memfd_create("dot", MFD_CLOEXEC));
  const Descriptor output(memfd_create("svg", MFD_CLOEXEC));
  const Descriptor errors(memfd_create("errors", MFD_CLOEXEC));
  if (!output.is_open() || !errors.is_open() || !write_all(input.get(), dot) ||
      lseek(input.get(), 0, SEEK_SET) != 0) {
    return {.missing = "The graph could not be handed to Graphviz: " + errno_text() + "."};
  }
  try {
    Supervisor supervisor({"dot", "-Tsvg", "-Granksep=0.25", "-Nfontname=Helvetica", "-Nfontsize=10",
                           "-Nmargin=0.03", "-Efontname=Helvetica", "-Efontsize=10", "-Earrowsize=0.7"},
                          {input.get(), output.get(), errors.get()});
    if (!ends_in_time(supervisor, deadline)) return {.missing = "Graphviz took too long to draw this."};
    if (supervisor.end() != 0) return {.missing = "Graphviz could not draw this."};
  } catch (const Error&) {
    return {.missing =
                "The drawings are missing, because Graphviz's dot could not be started. "
                "Install Graphviz and write the page again."};
  }
  return {.svg = contents_of(output)};
}

}  // namespace parley
