# A project of its own. With PARLEY_URL it fetches parley, and otherwise it finds an installed one.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(PARLEY_URL)
  include(FetchContent)
  FetchContent_Declare(parley GIT_REPOSITORY ${PARLEY_URL} GIT_TAG main)
  FetchContent_MakeAvailable(parley)
else()
  find_package(parley 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE parley::library)
