# The CMakeLists.txt of a project that fetches pbdp; see `check`.
cmake_minimum_required(VERSION 3.21)
project(rig LANGUAGES C)
enable_testing()

include(FetchContent)
FetchContent_Declare(pbdp GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
FetchContent_MakeAvailable(pbdp)

file(CONFIGURE OUTPUT leaks.c CONTENT [[
#if defined _GNU_SOURCE || defined __STRICT_ANSI__ || __has_include("fdl/frame.h")
#error "pbdp's definitions, language standard or internal headers have leaked"
#endif
static int only_wall_warns_of_this;
]])
set_source_files_properties(${CMAKE_BINARY_DIR}/leaks.c PROPERTIES COMPILE_OPTIONS -Werror)

add_executable(torque torque.c ${CMAKE_BINARY_DIR}/leaks.c)
target_link_libraries(torque PRIVATE pbdp::pbdp)
add_executable(torque_static torque.c ${CMAKE_BINARY_DIR}/leaks.c)
target_link_libraries(torque_static PRIVATE pbdp::static)
