# What is installed. No file names the prefix, so the tree may be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(packaging ${CMAKE_CURRENT_LIST_DIR})
set(generated ${PROJECT_BINARY_DIR}/generated)
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_INCLUDEDIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE full_includedir)
set(data_dir ${CMAKE_INSTALL_DATADIR}/pbdp)
set(doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/pbdp)
# Whatever the builder's umask is.
set(CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
    GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

install(DIRECTORY stack/include/pbdp TYPE INCLUDE)

configure_file(${packaging}/pbdp-config.cmake.in ${generated}/pbdp-config.cmake @ONLY)
write_basic_package_version_file(${generated}/pbdp-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
set(pc_private_libs ${PBDP_LIBRARY_DEPS_LDFLAGS})
foreach(folder ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
  list(REMOVE_ITEM pc_private_libs -L${folder})
endforeach()
list(JOIN pc_private_libs " " pc_private_libs)

# The libraries, and the files that find them. Further arguments go to each install().
function(pbdp_install_libraries layout libdir)
  foreach(kind shared static)
    install(TARGETS pbdp_${kind} EXPORT pbdp-${layout}-${kind} DESTINATION ${libdir} ${ARGN}
            INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(EXPORT pbdp-${layout}-${kind} NAMESPACE pbdp:: FILE ${kind}.cmake
            DESTINATION ${libdir}/cmake/pbdp ${ARGN})
  endforeach()
  install(FILES ${generated}/pbdp-config.cmake ${generated}/pbdp-config-version.cmake
          DESTINATION ${libdir}/cmake/pbdp ${ARGN})

  cmake_path(ABSOLUTE_PATH libdir BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_libdir)
  file(RELATIVE_PATH pc_to_includes ${full_libdir}/pkgconfig ${full_includedir})
  configure_file(${packaging}/pbdp.pc.in ${generated}/${layout}/pbdp.pc @ONLY)
  install(FILES ${generated}/${layout}/pbdp.pc DESTINATION ${libdir}/pkgconfig ${ARGN})
endfunction()
pbdp_install_libraries(prefix ${CMAKE_INSTALL_LIBDIR})

install(FILES ${device_files} DESTINATION ${data_dir}/devices)
install(FILES tools/capture/pbdp.lua DESTINATION ${data_dir})
install(FILES README.md DESTINATION ${doc_dir})
install(FILES LICENSE DESTINATION ${doc_dir} RENAME copyright)
install(DIRECTORY docs DESTINATION ${doc_dir})
file(GLOB example_files CONFIGURE_DEPENDS examples/CMakeLists.txt examples/*.c examples/*.ini
     examples/*.gsd examples/*.eds examples/*.rules examples/*.service)
install(FILES ${example_files} DESTINATION ${doc_dir}/examples)
install(PROGRAMS examples/torque.py examples/plot_log.py DESTINATION ${doc_dir}/examples)

if(PBDP_PROGRAM)
  install(TARGETS pbdp_program)
  install(FILES ${packaging}/completion.bash RENAME pbdp
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

# The manual page is made by running the program, which a cross build cannot do.
if(PBDP_PROGRAM AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT ${generated}/pbdp.1
    COMMAND ${packaging}/write-manual $<TARGET_FILE:pbdp_program> ${generated}/pbdp.1
    DEPENDS pbdp_program ${packaging}/write-manual ${packaging}/help-to-roff.awk
            ${packaging}/pbdp.1.in
    VERBATIM)
  add_custom_target(pbdp_manual ALL DEPENDS ${generated}/pbdp.1)
  install(FILES ${generated}/pbdp.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
