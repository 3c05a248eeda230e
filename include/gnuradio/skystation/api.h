// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

//! Marks a class as part of the library's interface; everything else is hidden.
#define SKYSTATION_API __GR_ATTR_EXPORT
