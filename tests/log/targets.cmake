# Built without sanitizers, like the serial shim.
add_library(clock_shim MODULE ${CMAKE_CURRENT_LIST_DIR}/shim/clock.c)
target_include_directories(clock_shim PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(clock_shim PRIVATE _GNU_SOURCE)
target_compile_options(clock_shim PRIVATE -fno-sanitize=all -fvisibility=default)
target_link_options(clock_shim PRIVATE -fno-sanitize=all)
add_dependencies(log_clock clock_shim)
target_compile_definitions(log_clock PRIVATE PBDP_CLOCK_SHIM="$<TARGET_FILE:clock_shim>")

foreach(part log/text log/columns log/row log/json_row run/window)
  target_sources(log_rows PRIVATE ${PROJECT_SOURCE_DIR}/tools/${part}.c)
endforeach()
