// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

//! Finding slow-scan television. Python's `products.sstv` makes the pictures of what is found.
namespace gr::skystation::sstv {

//! The audio is handled as complex samples at this rate, with mid-grey's tone at 0 Hz.
constexpr double baseband_rate_hz = 4000, grey_hz = 1900, sync_hz = 1200;

struct mode {
    const char* name;
    int code; //!< The VIS header carries it.
    int width, height;
    double line_ms, sync_ms;
    double scan_ms; //!< One row of brightness, or of a primary colour, takes this long.
};

constexpr std::array<mode, 14> modes{{
    {"robot36", 8, 320, 240, 150, 9, 88},
    {"robot72", 12, 320, 240, 300, 9, 138},
    {"martin1", 44, 320, 256, 446.446, 4.862, 146.432},
    {"martin2", 40, 320, 256, 226.798, 4.862, 73.216},
    {"scottie1", 60, 320, 256, 428.22, 9, 138.24},
    {"scottie2", 56, 320, 256, 277.692, 9, 88.064},
    {"scottiedx", 76, 320, 256, 1050.3, 9, 345.6},
    {"pd50", 93, 320, 256, 388.16, 20, 91.52},
    {"pd90", 99, 320, 256, 703.04, 20, 170.24},
    {"pd120", 95, 640, 496, 508.48, 20, 121.6},
    {"pd160", 98, 512, 400, 804.416, 20, 195.584},
    {"pd180", 96, 640, 496, 754.24, 20, 183.04},
    {"pd240", 97, 640, 496, 1000, 20, 244.48},
    {"pd290", 94, 800, 616, 937.28, 20, 228.8},
}};

} // namespace gr::skystation::sstv
