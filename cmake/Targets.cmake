include(GNUInstallDirs)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CCACHE_PROGRAM ccache)
  if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
                                    CCACHE_NOHASHDIR=1 CCACHE_DEPEND=1 CCACHE_INODECACHE=1
                                    CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE_PROGRAM})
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

# Parsing the standard library and fmt is half of a file's compile time, so they are parsed once.
add_library(parley_common_headers OBJECT ${CMAKE_CURRENT_LIST_DIR}/common_headers.cpp)
parley_defaults(parley_common_headers)
target_link_libraries(parley_common_headers PRIVATE fmt::fmt)
target_precompile_headers(parley_common_headers PRIVATE
  <algorithm> <array> <chrono> <deque> <functional> <map> <memory> <mutex> <optional> <set> <span> <stdexcept>
  <string> <unordered_map> <unordered_set> <vector> <fmt/format.h>)

function(parley_reuse_common_headers target)
  target_precompile_headers(${target} REUSE_FROM parley_common_headers)
endfunction()

# Fails the build of `target` if a file of `folder` includes one of a folder that is not among the further arguments.
function(parley_check_includes target folder)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${parley_SOURCE_DIR}/${folder}/*.[ch]pp)
  list(JOIN ARGN "|" allowed)
  set(script ${parley_SOURCE_DIR}/cmake/CheckIncludes.cmake)
  set(stamp ${CMAKE_CURRENT_BINARY_DIR}/${folder}.includes-checked)
  add_custom_command(OUTPUT ${stamp}
    COMMAND ${CMAKE_COMMAND} -DROOT=${parley_SOURCE_DIR} -DFOLDER=${folder} "-DALLOWED=${allowed}" -P ${script}
    COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
    DEPENDS ${files} ${script} COMMENT "Checking the includes of ${folder}/" VERBATIM)
  target_sources(${target} PRIVATE ${stamp})
endfunction()

# One folder is one library. Only the headers under FOLDER/include are public.
function(parley_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;LINKS")
  set(target parley_${folder})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(${target} STATIC ${sources})
  add_library(parley::${folder} ALIAS ${target})
  parley_defaults(${target})
  parley_reuse_common_headers(${target})
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${parley_SOURCE_DIR}/${folder}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE ${arg_LINKS} fmt::fmt $<BUILD_INTERFACE:Boost::headers> Threads::Threads)
  set(allowed ${folder})
  foreach(used ${arg_USES})
    target_link_libraries(${target} PUBLIC parley::${used})
    get_target_property(further parley_${used} PARLEY_MAY_INCLUDE)
    list(APPEND allowed ${further})
  endforeach()
  list(REMOVE_DUPLICATES allowed)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${folder} PARLEY_MAY_INCLUDE "${allowed}")
  parley_check_includes(${target} ${folder} ${allowed})
  set_property(GLOBAL APPEND PROPERTY PARLEY_LIBRARY_FOLDERS ${folder})
endfunction()
