# Debian ships no CMake package for either solver, nor in release 12 for RE2.
function(parley_import_library target header name)
  if(TARGET ${target})
    return()
  endif()
  find_path(PARLEY_${name}_INCLUDE_DIR ${header} REQUIRED)
  find_library(PARLEY_${name}_LIBRARY ${name} REQUIRED)
  add_library(${target} UNKNOWN IMPORTED GLOBAL)
  set_target_properties(${target} PROPERTIES
    IMPORTED_LOCATION ${PARLEY_${name}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${PARLEY_${name}_INCLUDE_DIR})
endfunction()

parley_import_library(RE2::re2 re2/re2.h re2)
parley_import_library(Z3::z3 z3++.h z3)
parley_import_library(CaDiCaL::cadical cadical.hpp cadical)
