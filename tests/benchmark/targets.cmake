# Measurements, not tests: built on request, as in `cmake --build build --target gsd_speed`.
foreach(reader gsd_speed eds_speed)
  add_executable(${reader} EXCLUDE_FROM_ALL benchmark/${reader}.c benchmark/file_speed.c)
  target_link_libraries(${reader} PRIVATE pbdp_layers)
endforeach()

add_library(count_allocations MODULE EXCLUDE_FROM_ALL benchmark/count_allocations.c)
add_executable(cycle_speed EXCLUDE_FROM_ALL benchmark/cycle_speed.c benchmark/trial.c
               benchmark/responder.c support/http.c)
target_link_libraries(cycle_speed PRIVATE pbdp_layers)
target_compile_definitions(cycle_speed PRIVATE PBDP_PROGRAM="$<TARGET_FILE:pbdp_program>"
                           PBDP_ALLOCATION_COUNTER="$<TARGET_FILE:count_allocations>")
add_dependencies(cycle_speed pbdp_program count_allocations)
