# Measurements, not tests: built on request, as in `cmake --build build --target gsd_speed`.
add_executable(gsd_speed EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/gsd_speed.c)
target_link_libraries(gsd_speed PRIVATE pbdp_layers)
