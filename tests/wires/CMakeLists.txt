find_program(PARLEY_PYTHON python3 HINTS /usr/bin REQUIRED)

foreach(program Mail Redis Tools Shop)
  string(TOLOWER wires_${program} name)
  add_test(NAME ${name} COMMAND ${PARLEY_PYTHON} -B -m unittest test_programs.${program}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS wires TIMEOUT 1800
                       ENVIRONMENT "PARLEY=$<TARGET_FILE:parley>;PYTHONPATH=${parley_SOURCE_DIR}/tests/e2e")
endforeach()
