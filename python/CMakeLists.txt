# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB binding_sources CONFIGURE_DEPENDS skystation/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-skystation skystation-core)
target_compile_definitions(_native PRIVATE ${pybind_abi_definitions})
# No sample passes through the bindings, and optimising them doubles the build time.
target_compile_options(_native PRIVATE -O1)
set_target_properties(_native PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${built_package} INSTALL_RPATH "$ORIGIN/${package_to_library}")

configure_file(_build_info.py.in ${built_package}/_build_info.py @ONLY)

# Links let the build tree run edited Python without a rebuild.
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/skystation skystation/*)
list(REMOVE_ITEM entries bindings __pycache__)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/skystation/${entry} ${built_package}/${entry} SYMBOLIC)
endforeach()
