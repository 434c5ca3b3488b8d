find_package(CLI11 2.1 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(parley ${sources})
add_executable(parley::parley ALIAS parley)
parley_defaults(parley)
set_target_properties(parley PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${parley_BINARY_DIR})
target_compile_definitions(parley PRIVATE PARLEY_VERSION="${parley_VERSION}")
target_link_libraries(parley PRIVATE parley::report CLI11::CLI11 fmt::fmt ${CMAKE_DL_LIBS})
