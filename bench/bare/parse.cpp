// Parses each line of a file into a nlohmann_json value. Usage: bare_parse FILE
#include <cstdio>
#include <fstream>
#include <string>

#include <nlohmann/json.hpp>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::ifstream file(argv[1]);
  if (!file) return 2;
  std::size_t events = 0;
  for (std::string line; std::getline(file, line);) {
    if (nlohmann::json::parse(line).is_object()) ++events;
  }
  std::printf("{\"events\":%zu}\n", events);
}
