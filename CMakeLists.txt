cmake_minimum_required(VERSION 3.21)
project(pbdp VERSION 0.2.0 DESCRIPTION "PROFIBUS DP and CANopen master" LANGUAGES C)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

option(PBDP_PROGRAM "Build the pbdp program" ${PROJECT_IS_TOP_LEVEL})
option(PBDP_TESTS "Build the tests and examples; needs cmocka and PBDP_PROGRAM"
       ${PROJECT_IS_TOP_LEVEL})
option(PBDP_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(PBDP_HARDEN "Harden the program and the libraries" ${PROJECT_IS_TOP_LEVEL})
option(PBDP_WERROR "Treat warnings as errors" OFF)
set(PBDP_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

add_compile_options(-Wall -Wextra $<$<BOOL:${PBDP_WERROR}>:-Werror>)
if(PBDP_SANITIZE)
  add_compile_options(-fsanitize=${PBDP_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${PBDP_SANITIZE})
endif()
# Logs and captures outgrow 2 GiB. No public header has a type that this changes.
if(CMAKE_SIZEOF_VOID_P LESS 8)
  add_compile_definitions(_FILE_OFFSET_BITS=64)
endif()
set(PBDP_STRICT_WARNINGS -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
    -Wmissing-prototypes -Wcast-qual -Wformat=2 -Wvla -Wwrite-strings)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
set(PBDP_LIBRARY_MODULES inih jansson libserialport libftdi1>=1.5 libusb-1.0 libsocketcan)
pkg_check_modules(PBDP_LIBRARY_DEPS REQUIRED IMPORTED_TARGET ${PBDP_LIBRARY_MODULES})

# Every layer with its internal symbols, for the program and the tests.
file(GLOB_RECURSE layer_sources CONFIGURE_DEPENDS
     base/*.c fdl/*.c dp/*.c dpv1/*.c canopen/*.c gsd/*.c eds/*.c devices/*.c stack/*.c)
add_library(pbdp_layers STATIC ${layer_sources})
target_include_directories(pbdp_layers PUBLIC . stack/include)
target_compile_definitions(pbdp_layers PUBLIC _GNU_SOURCE PBDP_VERSION_TEXT="${PROJECT_VERSION}")
target_compile_options(pbdp_layers PRIVATE ${PBDP_STRICT_WARNINGS})
target_link_libraries(pbdp_layers PUBLIC PkgConfig::PBDP_LIBRARY_DEPS Threads::Threads m)

include(devices/embed.cmake)
file(GLOB device_files CONFIGURE_DEPENDS devices/*.ini devices/*.gsd)
pbdp_embed(pbdp_layers device_files ${device_files})

include(tools/packaging/libraries.cmake)
include(tools/packaging/harden.cmake)
pbdp_harden(pbdp_layers)
pbdp_harden(pbdp_shared)

if(PBDP_PROGRAM)
  pkg_check_modules(PBDP_PROGRAM_DEPS REQUIRED IMPORTED_TARGET libmicrohttpd libmosquitto>=2.0)
  file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS tools/*.c)
  add_executable(pbdp_program ${program_sources})
  set_target_properties(pbdp_program PROPERTIES OUTPUT_NAME pbdp)
  target_compile_options(pbdp_program PRIVATE ${PBDP_STRICT_WARNINGS})
  target_link_libraries(pbdp_program PRIVATE pbdp_layers PkgConfig::PBDP_PROGRAM_DEPS
                        ${CMAKE_DL_LIBS})
  # So that those two libraries are left to tools/cli/loader.c.
  target_link_options(pbdp_program PRIVATE LINKER:--as-needed)
  pbdp_harden(pbdp_program)
  file(GLOB page_files CONFIGURE_DEPENDS tools/web/*.html tools/web/*.css tools/web/*.js)
  file(GLOB demo_files CONFIGURE_DEPENDS tools/commands/*.ini)
  pbdp_embed(pbdp_program program_files ${page_files} ${demo_files})
endif()

if(PBDP_INSTALL)
  include(tools/packaging/install.cmake)
  if(PROJECT_IS_TOP_LEVEL AND PBDP_PROGRAM)
    include(tools/packaging/deb.cmake)
  endif()
endif()

if(PBDP_TESTS AND PBDP_PROGRAM)
  pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
  if(CMOCKA_FOUND)
    enable_testing()
    add_subdirectory(examples)
    add_subdirectory(tests)
  endif()
endif()
