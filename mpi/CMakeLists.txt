# A module that the executable loads under mpirun only. Open MPI leaks, so sanitizer builds go without it.
option(PARLEY_MPI "Build the MPI module if MPI is found" ON)
if(PARLEY_MPI AND NOT PARLEY_SANITIZE)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI 3 QUIET COMPONENTS CXX)
endif()
if(NOT MPI_CXX_FOUND)
  message(STATUS "parley is built without MPI")
  file(REMOVE ${parley_BINARY_DIR}/lib/parley/mpi.so)
  return()
endif()

# The executable looks for it under lib/parley, in a build as in an installation.
add_library(parley_mpi MODULE transport.cpp)
parley_defaults(parley_mpi)
target_link_libraries(parley_mpi PRIVATE MPI::MPI_CXX)
set_target_properties(parley_mpi PROPERTIES PREFIX "" OUTPUT_NAME mpi INSTALL_RPATH_USE_LINK_PATH ON
                                            LIBRARY_OUTPUT_DIRECTORY ${parley_BINARY_DIR}/lib/parley)
add_dependencies(parley parley_mpi)
if(PARLEY_INSTALL)
  install(TARGETS parley_mpi LIBRARY DESTINATION lib/parley)
endif()
