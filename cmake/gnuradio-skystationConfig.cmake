# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-skystation) gives the target gnuradio::gnuradio-skystation.
include(CMakeFindDependencyMacro)
if(NOT TARGET gnuradio::gnuradio-runtime)
    enable_language(C) # GNU Radio's own search needs it
    find_dependency(Gnuradio 3.10)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-skystationTargets.cmake")
