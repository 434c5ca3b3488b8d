find_program(PARLEY_NODE node REQUIRED)

add_test(NAME browser COMMAND ${PARLEY_NODE} --test --test-concurrency=1 page.test.mjs concurrency.test.mjs sessions.test.mjs
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(browser PROPERTIES LABELS browser TIMEOUT 900 ENVIRONMENT "PARLEY=$<TARGET_FILE:parley>")
