# SPDX-License-Identifier: GPL-3.0-or-later
# Where things go. The build tree is laid out like an installation, so one launcher runs in both.
include(GNUInstallDirs)

if(SKBUILD)
    set(SKYSTATION_PYTHON_DIR lib/python${python_version}/site-packages)
else()
    set(SKYSTATION_PYTHON_DIR lib/python3/dist-packages
        CACHE STRING "Where the gnuradio Python package goes, relative to the prefix")
endif()
set(package ${SKYSTATION_PYTHON_DIR}/gnuradio/skystation)
set(built_package ${PROJECT_BINARY_DIR}/${package})

if(SKBUILD) # pip decides where each part of a wheel goes
    set(package_dir ${SKBUILD_PLATLIB_DIR}/gnuradio/skystation)
    set(bin_dir ${SKBUILD_SCRIPTS_DIR})
    set(share_dir ${SKBUILD_DATA_DIR}/share)
    set(package_to_library .)
else()
    set(package_dir ${package})
    set(bin_dir bin)
    set(share_dir share)
    file(RELATIVE_PATH package_to_library
         ${CMAKE_INSTALL_PREFIX}/${package} ${CMAKE_INSTALL_FULL_LIBDIR})
endif()

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/gnuradio/grc)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/grc ${PROJECT_BINARY_DIR}/share/gnuradio/grc/blocks SYMBOLIC)
