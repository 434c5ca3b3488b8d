# The generator links the tool's own objects, so it reads the very table that the parser reads.
add_executable(parley_describe main.cpp completion.cpp manual_page.cpp
  "$<FILTER:$<TARGET_OBJECTS:parley>,EXCLUDE,/main[.]cpp[.]o$>")
parley_defaults(parley_describe)
target_compile_definitions(parley_describe PRIVATE PARLEY_VERSION="${parley_VERSION}")
target_link_libraries(parley_describe PRIVATE parley::report fmt::fmt ${CMAKE_DL_LIBS})

set(page ${CMAKE_CURRENT_BINARY_DIR}/parley.1)
set(completion ${CMAKE_CURRENT_BINARY_DIR}/parley.bash)
add_custom_command(OUTPUT ${page} ${completion} COMMAND parley_describe ${page} ${completion}
                   DEPENDS parley_describe VERBATIM)
add_custom_target(manual ALL DEPENDS ${page} ${completion})

install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME parley)
