# Run by CPack on the staged files, for what it leaves undone itself.
file(GLOB_RECURSE pages "${CPACK_TEMPORARY_DIRECTORY}/pbdp.1")
foreach(page ${pages})
  execute_process(COMMAND gzip -9n ${page} COMMAND_ERROR_IS_FATAL ANY)
endforeach()

file(GLOB_RECURSE archive "${CPACK_TEMPORARY_DIRECTORY}/libpbdp.a")
execute_process(COMMAND ${CPACK_PBDP_STRIP} --strip-debug ${archive} COMMAND_ERROR_IS_FATAL ANY)
