include(GNUInstallDirs)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CCACHE_PROGRAM ccache)
  if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
                                    CCACHE_NOHASHDIR=1 ${CCACHE_PROGRAM})
  endif()
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

# What every target of the project is compiled with. Private headers are included from the project's root.
function(parley_defaults target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${parley_SOURCE_DIR})
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wconversion -Wsign-conversion -Wno-missing-field-initializers
    # GCC 12 reports overlapping copies inside std::string's operator+ where there are none.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
    $<$<BOOL:${PARLEY_WERROR}>:-Werror>)
  if(PARLEY_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${PARLEY_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${PARLEY_SANITIZE})
  endif()
endfunction()

# One folder is one library. Only the headers under FOLDER/include are public.
function(parley_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(parley_${folder} STATIC ${sources})
  add_library(parley::${folder} ALIAS parley_${folder})
  set_target_properties(parley_${folder} PROPERTIES EXPORT_NAME ${folder})
  parley_defaults(parley_${folder})
  target_include_directories(parley_${folder} PUBLIC
    $<BUILD_INTERFACE:${parley_SOURCE_DIR}/${folder}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(parley_${folder} ${ARGN} PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers> Threads::Threads)
  set_property(GLOBAL APPEND PROPERTY PARLEY_LIBRARY_FOLDERS ${folder})
endfunction()
