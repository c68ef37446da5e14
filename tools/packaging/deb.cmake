# The `package` target: one .deb with the program, the libraries and the headers.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The pbdp authors" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION
    "With a USB RS-485 adapter, pbdp takes the place of the PLC on a test bench.
It shows and logs signals in physical units, sets outputs, and reads and
writes device parameters. This package has the program, the shared and static
C libraries, and their headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/shrink.cmake)
set(CPACK_PBDP_STRIP ${CMAKE_STRIP})
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/[.]git(/|$)" "^${PROJECT_SOURCE_DIR}/build[^/]*/")
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The program loads this one itself, so dpkg-shlibdeps doesn't see it.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libmosquitto1 (>= 2.0)")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
# The first is for mqtts://. The others are for compiling against it;
# the last six are only for the static library.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "ca-certificates, libc6-dev, pkgconf, libinih-dev, libjansson-dev, libserialport-dev, libftdi1-dev, libusb-1.0-0-dev, libsocketcan-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "gcc | c-compiler, cmake, libcmocka-dev, python3, bash-completion, wireshark, mosquitto-clients")

include(CPack)
