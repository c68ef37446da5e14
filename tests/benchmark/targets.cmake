# Measurements, not tests: built on request, as in `cmake --build build --target gsd_speed`.
foreach(reader gsd_speed eds_speed)
  add_executable(${reader} EXCLUDE_FROM_ALL benchmark/${reader}.c benchmark/file_speed.c)
  target_link_libraries(${reader} PRIVATE pbdp_layers)
endforeach()

add_library(count_allocations MODULE EXCLUDE_FROM_ALL benchmark/count_allocations.c)
add_executable(bare_usb EXCLUDE_FROM_ALL benchmark/bare_usb.c benchmark/responder.c
               benchmark/child.c)
target_link_libraries(bare_usb PRIVATE pbdp_layers)
set(speed_sources cycle_speed.c profibus_parts.c canopen_parts.c guarantee_parts.c trial.c
    responder.c can_responder.c child.c figures.c)
list(TRANSFORM speed_sources PREPEND benchmark/)
add_executable(cycle_speed EXCLUDE_FROM_ALL ${speed_sources} support/http.c)
target_link_libraries(cycle_speed PRIVATE pbdp_layers)
target_compile_definitions(cycle_speed PRIVATE PBDP_PROGRAM="$<TARGET_FILE:pbdp_program>"
                           PBDP_ALLOCATION_COUNTER="$<TARGET_FILE:count_allocations>"
                           PBDP_SERIAL_SHIM="$<TARGET_FILE:serial_shim>"
                           PBDP_BARE_USB="$<TARGET_FILE:bare_usb>"
                           PBDP_CAN_RECEIVE="${CMAKE_CURRENT_LIST_DIR}/can_receive.py"
                           PBDP_DRIVE_BENCH="${PROJECT_SOURCE_DIR}/examples/drive.ini")
add_dependencies(cycle_speed pbdp_program count_allocations serial_shim bare_usb)
