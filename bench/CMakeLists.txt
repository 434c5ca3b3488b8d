add_custom_target(bench USES_TERMINAL
  COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/compare.py --parley $<TARGET_FILE:parley>)
add_dependencies(bench parley)
