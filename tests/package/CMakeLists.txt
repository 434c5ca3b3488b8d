find_program(PARLEY_PYTHON python3 HINTS /usr/bin REQUIRED)

set(environment PARLEY=$<TARGET_FILE:parley> PARLEY_BUILD=${parley_BINARY_DIR} CXX=${CMAKE_CXX_COMPILER}
                PYTHONPATH=${parley_SOURCE_DIR}/tests/e2e)
foreach(name deb fetch schemas)
  add_test(NAME package_${name} COMMAND ${PARLEY_PYTHON} -B -m unittest test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(package_${name} PROPERTIES LABELS package TIMEOUT 1800 ENVIRONMENT "${environment}")
endforeach()
