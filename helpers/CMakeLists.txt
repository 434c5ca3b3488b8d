# The executable looks for these under share/parley, in a build as in an installation.
foreach(module python/parley.py python/parley_asyncio.py python/_parley_waits.py node/package.json node/parley.js
               node/parley.d.ts node/parley/promises.js node/parley/promises.d.ts node/parley/timers.js
               node/parley/preload.js node/parley/resolve.mjs)
  cmake_path(GET module PARENT_PATH language)
  configure_file(${module} ${parley_BINARY_DIR}/share/parley/${module} COPYONLY)
  if(PARLEY_INSTALL)
    install(FILES ${module} DESTINATION share/parley/${language})
  endif()
endforeach()
