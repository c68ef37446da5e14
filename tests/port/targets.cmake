# The stand-in for a serial adapter and for libusb; see shim.h. It may be loaded into programs that
# have no sanitizer runtime, so it is built without.
file(GLOB shim_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/shim/*.c)
add_library(serial_shim MODULE ${shim_sources})
target_include_directories(serial_shim PRIVATE ${PROJECT_SOURCE_DIR}
                           ${PBDP_LIBRARY_DEPS_INCLUDE_DIRS})
target_compile_definitions(serial_shim PRIVATE _GNU_SOURCE)
target_compile_options(serial_shim PRIVATE -fno-sanitize=all -U_FORTIFY_SOURCE)
target_link_options(serial_shim PRIVATE -fno-sanitize=all)
target_link_libraries(serial_shim PRIVATE ${CMAKE_DL_LIBS})

add_dependencies(test_support serial_shim)
target_compile_definitions(test_support PUBLIC PBDP_SERIAL_SHIM="$<TARGET_FILE:serial_shim>")
target_sources(test_support PRIVATE ${CMAKE_CURRENT_LIST_DIR}/shim.c
               ${CMAKE_CURRENT_LIST_DIR}/ports.c ${CMAKE_CURRENT_LIST_DIR}/usb_chips.c
               ${CMAKE_CURRENT_LIST_DIR}/bridge.c ${CMAKE_CURRENT_LIST_DIR}/can_items.c)

target_sources(port_chip_model PRIVATE ${CMAKE_CURRENT_LIST_DIR}/shim/chip_model.c)

# The stand-in for SocketCAN; see can_kernel.h.
target_sources(port_socketcan PRIVATE ${CMAKE_CURRENT_LIST_DIR}/can_kernel.c)
foreach(call socket bind setsockopt ioctl sendmmsg recvmmsg if_nameindex if_freenameindex access
        syscall)
  target_link_options(port_socketcan PRIVATE LINKER:--wrap=${call})
endforeach()
