# Debian's interpreter comes first, as that is the one which the scripts install.
find_program(PARLEY_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB modules CONFIGURE_DEPENDS test_*.py)
foreach(module ${modules})
  cmake_path(GET module STEM stem)
  string(REGEX REPLACE "^test_" "e2e_" name ${stem})
  add_test(NAME ${name} COMMAND ${PARLEY_PYTHON} -B -m unittest ${stem} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS e2e TIMEOUT 600 ENVIRONMENT "PARLEY=$<TARGET_FILE:parley>")
endforeach()
