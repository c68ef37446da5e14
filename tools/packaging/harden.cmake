# Debian's hardening. It is in every plain build, so that the tests run the code that is packaged.
function(pbdp_harden target)
  if(NOT PBDP_HARDEN OR PBDP_SANITIZE)
    return()
  endif()
  target_compile_options(${target} PRIVATE -fstack-protector-strong)
  # It needs the optimiser, and a level that the builder has chosen stands.
  if(NOT CMAKE_C_FLAGS MATCHES "_FORTIFY_SOURCE")
    target_compile_options(${target} PRIVATE
        "$<$<CONFIG:Release,RelWithDebInfo,MinSizeRel>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
  endif()
  target_link_options(${target} PRIVATE LINKER:-z,relro,-z,now)
endfunction()
