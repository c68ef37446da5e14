# libpbdp.so and libpbdp.a. Both are made of one object, in which the layers are linked to each
# other and only the API is left global, so that no internal name can clash with a user's.
set(api_object ${PROJECT_BINARY_DIR}/generated/pbdp.o)
# Section groups go, or the final link might drop one whose symbol has become local.
add_custom_command(
  OUTPUT ${api_object}
  COMMAND ${CMAKE_LINKER} -r --whole-archive $<TARGET_FILE:pbdp_layers> -o ${api_object}.all
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden --wildcard --keep-global-symbol=pbdp_*
          --remove-section=.group ${api_object}.all ${api_object}
  DEPENDS pbdp_layers
  VERBATIM)
# Without a target of its own, a parallel make would run the command once for each library.
add_custom_target(pbdp_api_object DEPENDS ${api_object})
# objcopy cannot see into link-time optimiser code.
target_compile_options(pbdp_layers PRIVATE -fno-lto)

add_library(pbdp_shared SHARED ${api_object})
set_target_properties(pbdp_shared PROPERTIES EXPORT_NAME pbdp VERSION ${PROJECT_VERSION}
                                             SOVERSION ${PROJECT_VERSION_MAJOR})
add_library(pbdp::pbdp ALIAS pbdp_shared)

add_library(pbdp_static STATIC ${api_object})
set_target_properties(pbdp_static PROPERTIES EXPORT_NAME static)
add_library(pbdp::static ALIAS pbdp_static)

foreach(library pbdp_shared pbdp_static)
  add_dependencies(${library} pbdp_api_object)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME pbdp LINKER_LANGUAGE C)
  target_include_directories(${library} INTERFACE
                             $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/stack/include>)
  target_link_libraries(${library} PRIVATE PkgConfig::PBDP_LIBRARY_DEPS Threads::Threads m)
  # Layers that are instrumented for fuzzing need their runtime.
  target_link_options(${library} PUBLIC
                      $<BUILD_INTERFACE:$<TARGET_PROPERTY:pbdp_layers,INTERFACE_LINK_OPTIONS>>)
endforeach()
