# SPDX-License-Identifier: GPL-3.0-or-later

# Signal processing that knows nothing of the scheduler: every folder but blocks/.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.cc)
file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
list(REMOVE_ITEM core_sources ${block_sources})
add_library(skystation-core STATIC ${core_sources})
target_include_directories(skystation-core PUBLIC . ../include)
target_link_libraries(skystation-core
    PUBLIC Eigen3::Eigen Volk::volk ${FFTW_THREADS_LIBRARY} PkgConfig::FFTW Threads::Threads)
# GCC exports vectorised functions whatever their visibility, and two copies of one would clash.
target_link_options(skystation-core
    INTERFACE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,libskystation-core.a>)
if(SKYSTATION_CORE_ONLY)
    return()
endif()

add_library(gnuradio-skystation SHARED ${block_sources})
target_include_directories(gnuradio-skystation PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-skystation PUBLIC cxx_std_17)
target_link_libraries(gnuradio-skystation PUBLIC gnuradio::gnuradio-runtime PRIVATE skystation-core)
if(NOT SKBUILD) # a wheel cannot hold the links that go with a version
    set_target_properties(gnuradio-skystation PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()
