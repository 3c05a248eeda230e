# SPDX-License-Identifier: GPL-3.0-or-later
# What the core needs.
if(NOT TARGET Volk::volk)
    find_package(Volk REQUIRED)
endif()
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW_THREADS_LIBRARY fftw3f_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
