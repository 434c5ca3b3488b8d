find_program(PARLEY_NODE node REQUIRED)

add_test(NAME otel COMMAND ${PARLEY_NODE} --test orders.test.mjs WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(otel PROPERTIES LABELS otel TIMEOUT 300 ENVIRONMENT "PARLEY=$<TARGET_FILE:parley>")
