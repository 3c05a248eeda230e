# SPDX-License-Identifier: GPL-3.0-or-later
find_package(doctest REQUIRED)

add_library(test-main OBJECT cpp/main.cc)
target_link_libraries(test-main PUBLIC doctest::doctest skystation-core)

file(GLOB test_sources CONFIGURE_DEPENDS cpp/*_test.cc)
foreach(source ${test_sources})
    cmake_path(GET source STEM name)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test-main)
    target_compile_options(${name} PRIVATE -O1)
    add_test(NAME ${name} COMMAND ${name})
endforeach()

if(NOT SKYSTATION_CORE_ONLY)
    pkg_check_modules(SOAPY REQUIRED IMPORTED_TARGET SoapySDR)
    add_library(standin MODULE standin/air.cc standin/device.cc standin/streams.cc)
    target_link_libraries(standin PRIVATE PkgConfig::SOAPY)
    set_target_properties(standin PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/standin)

    # Tests preload these, under the real SoapySDR drivers. Without the headers, those tests skip.
    add_library(clock_step MODULE stubs/clock_step.cc)
    pkg_check_modules(DONGLES QUIET libhackrf librtlsdr)
    if(DONGLES_FOUND)
        add_library(dongles MODULE stubs/hackrf.cc stubs/rtlsdr.cc)
        target_include_directories(dongles SYSTEM PRIVATE ${DONGLES_INCLUDE_DIRS})
    endif()
endif()
