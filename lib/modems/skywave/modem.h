// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/registry.h"

namespace gr::skystation::skywave {

const modems::modem& modem();

} // namespace gr::skystation::skywave
