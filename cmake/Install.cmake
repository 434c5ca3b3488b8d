# The libraries, their CMake package and the data files. cli/, mpi/ and helpers/ install what they make.
include(CMakePackageConfigHelpers)

get_property(folders GLOBAL PROPERTY PARLEY_LIBRARY_FOLDERS)
foreach(folder ${folders})
  install(TARGETS parley_${folder} EXPORT parley)
  if(IS_DIRECTORY ${parley_SOURCE_DIR}/${folder}/include)
    install(DIRECTORY ${folder}/include/ TYPE INCLUDE)
  endif()
endforeach()
if(PARLEY_TOOL)
  install(TARGETS parley EXPORT parley)
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/parley)
install(EXPORT parley NAMESPACE parley:: FILE parleyTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(parleyConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/parleyConfig.cmake cmake/Solvers.cmake ${parley_BINARY_DIR}/parleyConfigVersion.cmake
        DESTINATION ${package_folder})

install(DIRECTORY scenarios schemas DESTINATION share/parley
        PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
