// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>
#include <thread>
#include <vector>

//! What the stubs of libhackrf and librtlsdr share. README.md lists their environment variables.
namespace dongle {

inline std::string option(const char* name)
{
    const char* value = std::getenv(name);
    return value ? value : "";
}

//! Adds a line `name value` to the log. Returns a library's code for success.
inline int note(const std::string& name, double value)
{
    std::ofstream(option("DONGLE_LOG"), std::ios::app) << name + " " + std::to_string(value) + "\n";
    return 0;
}

//! Waits for each buffer's turn on the USB.
class pace {
public:
    void wait(double length_s)
    {
        d_due += std::chrono::nanoseconds(static_cast<int64_t>(length_s * 1e9));
        std::this_thread::sleep_until(d_due);
    }

private:
    std::chrono::steady_clock::time_point d_due = std::chrono::steady_clock::now();
};

//! Plays a file of signed 8-bit pairs at 250 kS/s over and over, holding each for a faster radio.
class antenna {
public:
    antenna()
    {
        std::ifstream file(option("DONGLE_PLAY"), std::ios::binary);
        d_bytes.assign(std::istreambuf_iterator<char>(file), {});
        d_bytes.resize(std::max<size_t>(d_bytes.size(), 2));
    }

    void fill(uint8_t* bytes, size_t count, double rate_hz, uint8_t zero)
    {
        const auto hold = static_cast<size_t>(rate_hz / 250e3 + 0.5);
        for (size_t n = 0; n < count; n += 2) {
            bytes[n] = static_cast<uint8_t>(d_bytes[d_place] + zero);
            bytes[n + 1] = static_cast<uint8_t>(d_bytes[d_place + 1] + zero);
            if (++d_held >= hold) {
                d_held = 0;
                d_place = (d_place + 2) % d_bytes.size();
            }
        }
    }

private:
    std::vector<char> d_bytes;
    size_t d_place = 0, d_held = 0;
};

} // namespace dongle
