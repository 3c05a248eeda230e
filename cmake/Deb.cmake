# SPDX-License-Identifier: GPL-3.0-or-later
# `cpack` in the build folder makes the Debian package; see scripts/package.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-skystation developers <gr-skystation@example.org>")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "GNU Radio ground station for small satellites and HF")
set(CPACK_PACKAGE_DESCRIPTION "\
Blocks, flowgraphs and a command that receive and send AX.25 and WSPR,
predict passes, correct Doppler shift and point antennas.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_SOURCE_DIR}/packaging/postinst ${PROJECT_SOURCE_DIR}/packaging/prerm
    ${PROJECT_SOURCE_DIR}/packaging/triggers)

set(run_list ${PROJECT_SOURCE_DIR}/scripts/packages/run.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${run_list})
file(STRINGS ${run_list} depends)
# Companion needs GTK's bindings, and the extension fits one version of Python.
list(APPEND depends gir1.2-gtk-3.0
     "python3 (>= ${python_version}~)" "python3 (<< ${python_version}.999)")
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libhamlib-utils, uhd-host")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed, soapysdr-module-all")
include(CPack)
