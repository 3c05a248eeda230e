// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sstv/passage.h"

#include <pmt/pmt.h>

namespace gr::skystation {

inline const pmt::pmt_t sstv_port = pmt::mp("sstv");

//! The passage's time 0 lies at `origin_s` in a stream that began at `epoch_s`, which may be NaN.
pmt::pmt_t sstv_pdu(const sstv::passage& heard, double origin_s, double epoch_s);

} // namespace gr::skystation
