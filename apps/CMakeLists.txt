# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(skystation.in ${PROJECT_BINARY_DIR}/bin/skystation @ONLY)
configure_file(skystation.in ${PROJECT_BINARY_DIR}/bin/skystation-satnogs @ONLY)
