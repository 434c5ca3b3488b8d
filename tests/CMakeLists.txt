find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)

# Tests are compiled without optimisation, and share one precompiled header.
function(parley_test_defaults target)
  parley_defaults(${target})
  target_compile_options(${target} PRIVATE -O0)
  if(NOT target STREQUAL test_support)
    target_precompile_headers(${target} REUSE_FROM test_support)
    target_link_libraries(${target} PRIVATE test_support)
  endif()
endfunction()

# Only the brute-force references run long enough to repay optimisation.
file(GLOB reference_sources CONFIGURE_DEPENDS support/reference_*.cpp)
add_library(test_references STATIC ${reference_sources})
parley_defaults(test_references)
parley_reuse_common_headers(test_references)
target_link_libraries(test_references PUBLIC parley::protocol fmt::fmt)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
list(REMOVE_ITEM support_sources ${reference_sources})
add_library(test_support STATIC ${support_sources})
parley_test_defaults(test_support)
target_precompile_headers(test_support PRIVATE <deque> <mutex> <optional> <span> <fmt/format.h> <gmock/gmock.h>)
target_compile_definitions(test_support PUBLIC PARLEY_SOURCE_DIR="${parley_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC test_references parley::readers GTest::gmock GTest::gtest_main rapidcheck)

# One executable, and one CTest test, for each folder that the tests mirror. A test may use any folder: it reads its
# protocols from text, and states what it expects in a report's words.
foreach(folder base protocol readers solver checker monitor synth runtime simulator report library)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(${folder}_tests ${sources})
  parley_test_defaults(${folder}_tests)
  target_link_libraries(${folder}_tests PRIVATE parley::library)
  add_test(NAME ${folder} COMMAND ${folder}_tests --gtest_brief=1)
  set_tests_properties(${folder} PROPERTIES LABELS "unit;${folder}" TIMEOUT 900)
endforeach()
target_link_libraries(solver_tests PRIVATE Z3::z3)

add_subdirectory(fuzz)
add_subdirectory(e2e)
if(NOT PARLEY_SANITIZE)
  add_subdirectory(browser)
  add_subdirectory(package)
endif()
