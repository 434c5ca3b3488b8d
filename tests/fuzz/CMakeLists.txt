# The fuzz targets over their kept inputs, with any compiler. scripts/fuzz builds libfuzzer/.
add_executable(fuzz_tests corpus_test.cpp targets.cpp)
parley_defaults(fuzz_tests)
target_compile_options(fuzz_tests PRIVATE -O0)
target_link_libraries(fuzz_tests PRIVATE test_support parley::simulator)
add_test(NAME fuzz COMMAND fuzz_tests --gtest_brief=1)
set_tests_properties(fuzz PROPERTIES LABELS "unit;fuzz" TIMEOUT 900)
