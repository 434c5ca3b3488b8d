# The executable looks for these under share/parley, in a build as in an installation.
foreach(module python/parley.py node/parley.js node/package.json)
  cmake_path(GET module PARENT_PATH language)
  configure_file(${module} ${parley_BINARY_DIR}/share/parley/${module} COPYONLY)
  if(PARLEY_INSTALL)
    install(FILES ${module} DESTINATION share/parley/${language})
  endif()
endforeach()
