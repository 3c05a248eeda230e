# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.20)
project(gr-skystation VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "A ground station for small satellites and HF")

option(SKYSTATION_TESTS "Build the C++ tests" OFF)
option(SKYSTATION_WERROR "Treat compiler warnings as errors" OFF)
option(SKYSTATION_SANITIZE "Build only the C++ tests, under ASan and UBSan" OFF)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Layout.cmake)

add_subdirectory(lib)
if(NOT SKYSTATION_SANITIZE)
    add_subdirectory(python)
    add_subdirectory(apps)
    include(cmake/Install.cmake)
endif()
if(SKYSTATION_TESTS OR SKYSTATION_SANITIZE)
    enable_testing()
    add_subdirectory(tests)
endif()
