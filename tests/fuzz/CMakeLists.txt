# SPDX-License-Identifier: GPL-3.0-or-later
# Each NAME_fuzzer.cc is a target of scripts/fuzz.
file(GLOB fuzzer_sources CONFIGURE_DEPENDS *_fuzzer.cc)
foreach(source ${fuzzer_sources})
    cmake_path(GET source STEM name)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE skystation-core)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()
