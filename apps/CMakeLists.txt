# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(skystation.in ${PROJECT_BINARY_DIR}/bin/skystation @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/skystation TYPE BIN)
install(DIRECTORY ./ DESTINATION share/gnuradio/examples/skystation FILES_MATCHING PATTERN *.grc)
