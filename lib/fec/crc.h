// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/crc.hpp>

namespace gr::skystation::fec {

//! CRC-16/X.25, the frame check sequence of HDLC.
inline uint16_t crc_x25(const uint8_t* data, size_t count)
{
    return boost::crc<16, 0x1021, 0xffff, 0xffff, true, true>(data, count);
}

} // namespace gr::skystation::fec
