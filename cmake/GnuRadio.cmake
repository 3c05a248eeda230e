# SPDX-License-Identifier: GPL-3.0-or-later

# The first python3 on the PATH is often not the one that GNU Radio was built for.
function(imports_gnuradio result candidate)
    execute_process(COMMAND ${candidate} -c "from gnuradio import gr"
                    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(NOT status EQUAL 0)
        set(${result} FALSE PARENT_SCOPE)
    endif()
endfunction()
if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.25)
    find_program(PYTHON_EXECUTABLE python3 PATHS /usr/bin VALIDATOR imports_gnuradio)
else()
    find_program(PYTHON_EXECUTABLE python3 HINTS /usr/bin)
endif()
if(NOT PYTHON_EXECUTABLE)
    message(FATAL_ERROR "No python3 can import GNU Radio. Install GNU Radio 3.10, "
                        "or name its interpreter with -DPYTHON_EXECUTABLE=PATH.")
endif()

# A conda environment and the system may each have a GNU Radio, and libraries to go with it.
execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "from gnuradio import gr; print(gr.prefix())"
                OUTPUT_VARIABLE gnuradio_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
list(APPEND CMAKE_PREFIX_PATH ${gnuradio_prefix})
if(NOT SKBUILD)
    set(Python_EXECUTABLE ${PYTHON_EXECUTABLE}) # the name that pybind11 3 goes by
endif()

find_package(Gnuradio 3.10 REQUIRED)
find_package(pybind11 REQUIRED)

# pybind11 shares types only between modules whose ABI tags agree. Some builds of GNU Radio, such
# as conda-forge's, blank parts of that tag in the macros that they give to other modules.
file(READ ${Gnuradio_DIR}/GrPybind.cmake pybind_macros)
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" pybind_abi_definitions "${pybind_macros}")
list(REMOVE_DUPLICATES pybind_abi_definitions)

execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import sys; print('%d.%d' % sys.version_info[:2])"
                OUTPUT_VARIABLE python_version OUTPUT_STRIP_TRAILING_WHITESPACE)
if(SKBUILD)
    execute_process(COMMAND ${Python_EXECUTABLE} --version OUTPUT_VARIABLE pip_python)
    string(FIND "${pip_python}" " ${python_version}." place)
    if(place EQUAL -1)
        message(FATAL_ERROR "GNU Radio needs Python ${python_version}, and this pip has another. "
                            "Use that of: ${PYTHON_EXECUTABLE} -m venv --system-site-packages DIR")
    endif()
endif()
