# A project of its own, built by scripts/fuzz. It builds only the code that reads input, and the monitor.
cmake_minimum_required(VERSION 3.25)
project(parley_fuzz LANGUAGES CXX)
cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../../..)

find_package(Boost 1.81 CONFIG REQUIRED)
find_package(fmt 9 CONFIG REQUIRED)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
find_package(nlohmann_json 3.11 CONFIG REQUIRED)

file(GLOB_RECURSE readers CONFIGURE_DEPENDS ${root}/base/*.cpp ${root}/protocol/*.cpp ${root}/readers/*.cpp
     ${root}/solver/*.cpp ${root}/monitor/*.cpp ${root}/runtime/wire/frames/*.cpp)
set(others report/json_parts.cpp report/reasons.cpp report/saved_failure.cpp
           runtime/net/frames.cpp runtime/net/handshake.cpp
           runtime/net/peers.cpp runtime/program/line_protocol.cpp
           runtime/wire/shape.cpp runtime/wire/shape_reader.cpp runtime/wire/wire.cpp runtime/wire/wire_reader.cpp)
list(TRANSFORM others PREPEND ${root}/)
add_library(fuzzed STATIC ${readers} ${others})
target_compile_features(fuzzed PUBLIC cxx_std_20)
target_include_directories(fuzzed PUBLIC ${root} ${root}/base/include ${root}/protocol/include)
target_compile_definitions(fuzzed PUBLIC _GLIBCXX_ASSERTIONS)
target_compile_options(fuzzed PUBLIC
  -O1 -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all -ffunction-sections)
target_link_libraries(fuzzed PUBLIC Boost::headers fmt::fmt re2 simdjson z z3 OpenSSL::Crypto nlohmann_json::nlohmann_json)

add_executable(parley_fuzz main.cpp ../targets.cpp)
target_link_libraries(parley_fuzz PRIVATE fuzzed)
# Dropping the functions that no target calls spares the link their dependencies.
target_link_options(parley_fuzz PRIVATE -fsanitize=fuzzer,address,undefined -Wl,--gc-sections)
