# SPDX-License-Identifier: GPL-3.0-or-later

# Stands for tests that cannot run here. ctest lists it as skipped, with the reason in its name.
function(skip_tests name reason)
    message(STATUS "Skipping ${name}: ${reason}")
    add_test(NAME "${name} (${reason})" COMMAND ${CMAKE_COMMAND} -E echo "skipped: ${reason}")
    set_tests_properties("${name} (${reason})" PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
endfunction()

find_package(doctest QUIET)
if(doctest_FOUND)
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
elseif(SKYSTATION_CORE_ONLY)
    message(FATAL_ERROR "This build is only for the C++ tests, and they need doctest")
else()
    skip_tests(cpp "needs doctest")
endif()
if(SKYSTATION_CORE_ONLY)
    return()
endif()

# Without the headers for one of these, the tests that use it skip.
pkg_check_modules(SOAPY QUIET IMPORTED_TARGET SoapySDR)
if(SOAPY_FOUND)
    add_library(standin MODULE standin/air.cc standin/device.cc standin/streams.cc)
    target_link_libraries(standin PRIVATE PkgConfig::SOAPY)
    set_target_properties(standin PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/standin)
endif()
# Tests preload these, under the real SoapySDR drivers.
add_library(clock_step MODULE stubs/clock_step.cc)
target_link_libraries(clock_step PRIVATE ${CMAKE_DL_LIBS})
pkg_check_modules(DONGLES QUIET libhackrf librtlsdr)
if(DONGLES_FOUND)
    add_library(dongles MODULE stubs/hackrf.cc stubs/rtlsdr.cc)
    target_include_directories(dongles SYSTEM PRIVATE ${DONGLES_INCLUDE_DIRS})
endif()

execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import pytest"
                RESULT_VARIABLE lacks_pytest OUTPUT_QUIET ERROR_QUIET)
if(lacks_pytest)
    skip_tests(python "needs pytest")
    return()
endif()
file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(file ${python_tests})
    add_test(NAME ${file} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
             COMMAND ${PYTHON_EXECUTABLE} -m pytest -p no:cacheprovider tests/${file})
    set_tests_properties(${file} PROPERTIES
        LABELS python ENVIRONMENT SKYSTATION_BUILD=${PROJECT_BINARY_DIR}
        SKIP_REGULAR_EXPRESSION "= [0-9]+ skipped(, [0-9]+ warnings?)? in ")
endforeach()
