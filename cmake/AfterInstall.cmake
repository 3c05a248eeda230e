# SPDX-License-Identifier: GPL-3.0-or-later
# Runs at the end of `cmake --install`. A package does both of these jobs in its own way.
if(NOT "$ENV{DESTDIR}" STREQUAL "" OR CMAKE_INSTALL_PREFIX MATCHES "/_CPack_Packages/")
    return()
endif()
file(REAL_PATH "${CMAKE_INSTALL_PREFIX}" prefix)

# Users who cannot write there would otherwise compile every module at every start.
execute_process(COMMAND "${python}" -m compileall -q "${prefix}/${python_dir}/gnuradio/skystation")

# If Python searches some folder under this prefix, as under /usr/local and ~/.local, point from it.
execute_process(
    COMMAND "${python}" -c
            "import site; print(*site.getsitepackages(), site.getusersitepackages(), sep=';', end='')"
    OUTPUT_VARIABLE searched)
list(FIND searched "${prefix}/${python_dir}" place)
if(NOT place EQUAL -1)
    return()
endif()
foreach(folder IN LISTS searched)
    string(FIND "${folder}" "${prefix}/lib/" place)
    if(place EQUAL 0)
        message(STATUS "Installing: ${folder}/gr-skystation.pth")
        file(WRITE "${folder}/gr-skystation.pth" "${prefix}/${python_dir}\n")
        list(APPEND CMAKE_INSTALL_MANIFEST_FILES "${folder}/gr-skystation.pth")
        break()
    endif()
endforeach()
