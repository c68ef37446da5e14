# The `package` target. CPack's own DEB generator cannot write a Multi-Arch field, and calls ldconfig
# from scripts, so CPack only starts build-debs.
set(CPACK_GENERATOR External)
set(CPACK_PACKAGE_CONTACT "The pbdp authors" CACHE STRING
    "The packages' maintainer, as NAME <ADDRESS>")
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/[.]git(/|$)" "^${PROJECT_SOURCE_DIR}/build[^/]*/")
set(CPACK_VERBATIM_VARIABLES ON)

# A prefix keeps its libraries in lib/, and the packages get a second set of rules.
pbdp_install_libraries(multiarch lib/${CMAKE_LIBRARY_ARCHITECTURE} COMPONENT multiarch
                       EXCLUDE_FROM_ALL)

set(CPACK_PBDP_COMMAND
    ${CMAKE_COMMAND} -E env CMAKE=${CMAKE_COMMAND} STRIP=${CMAKE_STRIP} VERSION=${PROJECT_VERSION}
    MULTIARCH=${CMAKE_LIBRARY_ARCHITECTURE} PREFIX_LIBDIR=${CMAKE_INSTALL_LIBDIR}
    ${CMAKE_CURRENT_LIST_DIR}/build-debs ${PROJECT_BINARY_DIR})
set(CPACK_EXTERNAL_PACKAGE_SCRIPT ${generated}/build-debs.cmake)
file(CONFIGURE OUTPUT ${CPACK_EXTERNAL_PACKAGE_SCRIPT} @ONLY CONTENT [[
execute_process(COMMAND ${CPACK_PBDP_COMMAND} "${CPACK_PACKAGE_CONTACT}" "${CPACK_BUILD_CONFIG}"
                COMMAND_ERROR_IS_FATAL ANY)
]])

include(CPack)
