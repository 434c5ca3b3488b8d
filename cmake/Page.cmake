# The page of --html is part of the report library.
file(GLOB page_files CONFIGURE_DEPENDS report/page/*.html report/page/*.css report/page/*.js)
set(embedded_page ${parley_BINARY_DIR}/page_template.cpp)
add_custom_command(OUTPUT ${embedded_page}
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${parley_SOURCE_DIR}/report/page -DOUTPUT=${embedded_page}
          -P ${CMAKE_CURRENT_LIST_DIR}/EmbedPage.cmake
  DEPENDS ${page_files} ${CMAKE_CURRENT_LIST_DIR}/EmbedPage.cmake
  VERBATIM)
target_sources(parley_report PRIVATE ${embedded_page})
