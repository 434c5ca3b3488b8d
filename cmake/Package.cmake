set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Parley maintainers <maintainers@users.noreply.parley.example>"
    CACHE STRING "The Maintainer field of the Debian package")
set(CPACK_PACKAGE_DESCRIPTION "parley decides whether each role of a protocol can play its part from the
messages that it sees, and tests programs against the protocol. The package
holds the tool, the C++ library, and the Python and Node.js modules.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
# dpkg-shlibdeps adds what the executable and the MPI module load. These are what parleyConfig.cmake looks for.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libcadical-dev, libfmt-dev (>= 9), libre2-dev, libsimdjson-dev, libssl-dev (>= 3), libz3-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "bash-completion, graphviz, libgtest-dev, librapidcheck-dev, nodejs, openmpi-bin, python3, spin")
include(CPack)
