find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
parley_defaults(test_support)
target_compile_definitions(test_support PUBLIC PARLEY_SOURCE_DIR="${parley_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC parley::protocol GTest::gmock GTest::gtest_main fmt::fmt PRIVATE rapidcheck)
# Only the brute-force references run long enough to repay optimisation.
set(unoptimised ${support_sources})
list(FILTER unoptimised EXCLUDE REGEX "/reference_[^/]*$")
set_source_files_properties(${unoptimised} PROPERTIES COMPILE_OPTIONS -O0)

# One executable, and one CTest test, for each folder that the tests mirror.
foreach(folder protocol checker synth runtime simulator report)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(${folder}_tests ${sources})
  parley_defaults(${folder}_tests)
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_link_libraries(${folder}_tests PRIVATE test_support parley::${folder})
  if(folder STREQUAL runtime)
    # Live runs are judged by the simulator's monitor.
    target_link_libraries(runtime_tests PRIVATE parley::simulator)
  endif()
  add_test(NAME ${folder} COMMAND ${folder}_tests --gtest_brief=1)
  set_tests_properties(${folder} PROPERTIES LABELS "unit;${folder}" TIMEOUT 900)
endforeach()

add_subdirectory(e2e)
