// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/scheme.h"

namespace gr::skystation::framing {

//! For a deframer that tries every built-in framing that has a check, with its usual line codes and
//! all of CCSDS's options. A frame's `framing` and `options` make the description that names it.
finder_factory any_framing();

} // namespace gr::skystation::framing
