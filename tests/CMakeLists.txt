file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC pbdp_layers PkgConfig::CMOCKA
                      PkgConfig::PBDP_PROGRAM_DEPS)
set(program $<TARGET_FILE:pbdp_program>)
# An emulated suite cannot start a program of its own kind, unless the machine has binfmt_misc.
if(CMAKE_CROSSCOMPILING_EMULATOR)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  set(script "#!/bin/sh\nexec '${emulator}' '${program}' \"$@\"\n")
  set(program ${CMAKE_CURRENT_BINARY_DIR}/emulated_pbdp)
  file(GENERATE OUTPUT ${program} CONTENT "${script}"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
endif()
target_compile_definitions(test_support PUBLIC PBDP_PROGRAM="${program}"
                           PBDP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Each LAYER/test_NAME.c is one cmocka suite, known to ctest as LAYER_NAME.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(source ${suites})
  string(REGEX REPLACE "(.*)/test_(.*)\\.c" "\\1_\\2" suite ${source})
  add_executable(${suite} ${source})
  target_link_libraries(${suite} PRIVATE test_support)
  add_dependencies(${suite} pbdp_program)
  add_test(NAME ${suite} COMMAND ${suite})
  set_tests_properties(${suite} PROPERTIES TIMEOUT 1200)
endforeach()

# Folders with targets of other kinds bring their own rules.
file(GLOB extra_rules CONFIGURE_DEPENDS */targets.cmake)
foreach(rules ${extra_rules})
  include(${rules})
endforeach()
