cmake_minimum_required(VERSION 3.25)
project(parley VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Checks, synthesises, runs and fuzzes message-passing protocols")

option(PARLEY_TESTS "Build the tests" OFF)
option(PARLEY_BENCHMARKS "Build the bare baselines of bench/" OFF)
option(PARLEY_WERROR "Treat warnings as errors" OFF)
set(PARLEY_SANITIZE "" CACHE STRING "The value of -fsanitize=, such as address,undefined or thread")

include(cmake/Targets.cmake)
include(cmake/Dependencies.cmake)

# The link lines hold the direction in which the folders may use each other.
parley_library(protocol PRIVATE Z3::z3 nlohmann_json::nlohmann_json)
parley_library(checker PUBLIC parley::protocol PRIVATE Z3::z3 CaDiCaL::cadical)
parley_library(synth PUBLIC parley::protocol parley::checker)
parley_library(runtime PUBLIC parley::protocol parley::synth PRIVATE OpenSSL::Crypto)
parley_library(simulator PUBLIC parley::protocol parley::synth parley::runtime)
parley_library(report PUBLIC parley::simulator PRIVATE nlohmann_json::nlohmann_json)
include(cmake/Page.cmake)
parley_library(library PUBLIC parley::protocol PRIVATE parley::report)
add_subdirectory(cli)
add_subdirectory(mpi)
add_subdirectory(helpers)

if(PARLEY_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(PARLEY_TESTS)
  enable_testing()
  add_subdirectory(scenarios/programs)
  add_subdirectory(tests)
endif()
