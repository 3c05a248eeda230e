// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modems/registry.h"

namespace gr::skystation::lora {

const modems::modem& modem();

} // namespace gr::skystation::lora
