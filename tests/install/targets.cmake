# The libraries, headers, manual page and examples as they are built. `check` installs them.
set(scripts ${CMAKE_CURRENT_LIST_DIR})
set(includes ${PROJECT_SOURCE_DIR}/stack/include)
set(shared $<TARGET_FILE:pbdp_shared>)

function(add_script_test name)
  add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/examples)
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77)
endfunction()

add_script_test(install_exports ${scripts}/exports ${includes} ${shared} $<TARGET_FILE:pbdp_static>)
add_script_test(install_freestanding ${scripts}/freestanding ${CMAKE_C_COMPILER})

# The C++ compiler of the same family, since a sanitizer's runtime must match.
set(cxx g++)
if(CMAKE_C_COMPILER_ID MATCHES "Clang")
  set(cxx clang++)
endif()
set(sanitize "")
if(PBDP_SANITIZE)
  set(sanitize -fsanitize=${PBDP_SANITIZE})
endif()
add_script_test(install_headers_c ${scripts}/headers c ${CMAKE_C_COMPILER} ${includes} ${shared}
                ${sanitize})
add_script_test(install_headers_cxx ${scripts}/headers c++ ${cxx} ${includes} ${shared} ${sanitize})

if(TARGET pbdp_manual)
  add_script_test(install_help ${scripts}/help $<TARGET_FILE:pbdp_program>
                  ${PROJECT_BINARY_DIR}/generated/pbdp.1
                  ${PROJECT_SOURCE_DIR}/tools/packaging/completion.bash)
endif()

# The simulated torque swings from 90 to 150 Nm, and the force from 2 to 3 kN.
set(expect ${scripts}/expect)
set(peak "^peak (0[.][0-9]+|1[.]000) kN")
set(torque_in_range "(9[0-9]|1[0-4][0-9]|150)([.][0-9]+)?")
add_script_test(example_torque ${expect} 0 10 "^torque: ${torque_in_range}$"
                $<TARGET_FILE:torque> t12.ini sim)
add_script_test(example_torque_no_file ${expect} 1 1 "^absent[.]ini: "
                $<TARGET_FILE:torque> absent.ini sim)
add_script_test(example_peak_pass ${expect} 0 1 "${peak}, limit 1[.]5 kN: PASS$"
                $<TARGET_FILE:peak_test> mp55.ini 1.5 sim)
add_script_test(example_peak_fail ${expect} 1 1 "${peak}, limit 0[.]1 kN: FAIL$"
                $<TARGET_FILE:peak_test> mp55.ini 0.1 sim)
add_script_test(example_peak_no_result ${expect} 2 0 "PASS|FAIL"
                $<TARGET_FILE:peak_test> t12.ini 1.5 sim)
add_script_test(example_peak_nan_limit ${expect} 2 1 "^usage: "
                $<TARGET_FILE:peak_test> mp55.ini nan sim)
add_script_test(example_inventory ${expect} 0 2 "^shaft: exchange$|[(]Torque status[)]: torque valid,"
                $<TARGET_FILE:inventory> t12.ini sim)
add_script_test(example_telegrams ${expect} 0 2 " OK " $<TARGET_FILE:test_telegrams>)

function(add_bench_test bench pattern)
  add_script_test(example_${bench} ${expect} 0 5 ${pattern} $<TARGET_FILE:pbdp_program>
                  run ${bench}.ini --port sim --cycles 5 --format jsonl)
endfunction()
add_bench_test(mp55 "\"force.gross\": [23][.,]")
add_bench_test(t12 "\"shaft.torque_lp1\": ${torque_in_range},")
add_bench_test(remote_io "\"io.pressure\": -?[0-9]")

# Python cannot load a library that needs a sanitizer's runtime.
find_program(PBDP_PYTHON python3)
if(PBDP_PYTHON AND NOT PBDP_SANITIZE)
  add_script_test(example_python ${expect} 0 10 "^torque: -?[1-6]?[0-9]([.][0-9]+)? Nm$"
                  ${CMAKE_COMMAND} -E env PBDP_LIBRARY=${shared} ${PBDP_PYTHON} torque.py t12.ini sim)
endif()
