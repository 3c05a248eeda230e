# SPDX-License-Identifier: GPL-3.0-or-later
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/skystation ${PROJECT_BINARY_DIR}/bin/skystation-satnogs
        DESTINATION ${bin_dir})
install(TARGETS _native DESTINATION ${package_dir})
install(FILES ${built_package}/_build_info.py DESTINATION ${package_dir})
install(DIRECTORY python/skystation/ DESTINATION ${package_dir}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY grc/ DESTINATION ${share_dir}/gnuradio/grc/blocks)
install(DIRECTORY apps/ DESTINATION ${share_dir}/gnuradio/examples/skystation
        FILES_MATCHING PATTERN *.grc PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${share_dir}/doc/gr-skystation)
install(FILES README.md DESTINATION ${share_dir}/doc/gr-skystation OPTIONAL)
if(SKBUILD)
    install(TARGETS gnuradio-skystation DESTINATION ${package_dir})
    install(FILES packaging/skystation@.service DESTINATION ${share_dir}/doc/gr-skystation)
    return()
endif()

install(FILES packaging/skystation@.service DESTINATION lib/systemd/system)
install(FILES packaging/copyright DESTINATION share/doc/gr-skystation)

# What another C++ module needs.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-skystation)
set(version_file ${PROJECT_BINARY_DIR}/gnuradio-skystationConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)
install(TARGETS gnuradio-skystation EXPORT gnuradio-skystationTargets)
install(EXPORT gnuradio-skystationTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES cmake/gnuradio-skystationConfig.cmake ${version_file} DESTINATION ${config_dir})
install(DIRECTORY include/ TYPE INCLUDE)

# `cmake --install --prefix` can change the prefix, so these steps wait until then.
install(CODE "set(python \"${PYTHON_EXECUTABLE}\")\nset(python_dir \"${SKYSTATION_PYTHON_DIR}\")")
install(SCRIPT cmake/AfterInstall.cmake)

include(cmake/Deb.cmake)
