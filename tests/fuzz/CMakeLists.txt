# The fuzz targets over their kept inputs, with any compiler. scripts/fuzz builds libfuzzer/.
add_executable(fuzz_tests corpus_test.cpp targets.cpp)
parley_test_defaults(fuzz_tests)
target_link_libraries(fuzz_tests PRIVATE parley::report)
add_test(NAME fuzz COMMAND fuzz_tests --gtest_brief=1)
set_tests_properties(fuzz PROPERTIES LABELS "unit;fuzz" TIMEOUT 900)
