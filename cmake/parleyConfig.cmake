# The libraries are static, so their users link what they link.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(fmt 9 CONFIG)
find_dependency(OpenSSL 3 COMPONENTS Crypto)
find_dependency(simdjson CONFIG)
find_dependency(ZLIB)
include(${CMAKE_CURRENT_LIST_DIR}/Solvers.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/parleyTargets.cmake)
