// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numbers.h"

#include <array>
#include <cstdint>
#include <vector>

//! The numbers that define the waveform. docs/reference/skywave.md says the same in words.
namespace gr::skystation::skywave {

using bytes = std::vector<uint8_t>;
using signal = std::vector<dsp::sample>;

constexpr double baud = 2000;
constexpr double rolloff = 0.2;
constexpr double half_width_hz = baud * (1 + rolloff) / 2;
constexpr double audio_centre_hz = 1500;

// In symbols.
constexpr int preamble_length = 256;
constexpr int header_length = 256;
constexpr int slot_length = 256;
constexpr int gap_length = 16; //!< of silence between blocks, into which their pulses die away

constexpr int most_slots = 36;
constexpr int most_antennas = 2;
constexpr size_t crc_bytes = 4;

struct gear {
    int bits_per_axis; //!< 1 for QPSK, 2 for 16-QAM
    int pilots;        //!< known symbols at the end of each period
    int period;
    int slot_bytes; //!< of each stream
    double peak_db; //!< peaks are cut to this far above the mean power
};

constexpr std::array<gear, 5> gears{{
    {1, 4, 16, 8, 3.0},
    {1, 6, 32, 16, 3.0},
    {1, 8, 64, 32, 3.0},
    {2, 16, 128, 56, 4.0},
    {2, 16, 128, 85, 4.5},
}};

//! What the transmitting antennas send.
enum class scheme { one_antenna, alamouti, two_streams };

//! What a block's header names.
struct block_kind {
    int gear_number = 1; //!< from 1
    scheme sending = scheme::one_antenna;
    int slots = 1;

    static constexpr int count = 3 * gears.size() * most_slots;
    static block_kind numbered(int number);
    int number() const;

    const skywave::gear& gear() const { return gears[gear_number - 1]; }
    int antennas() const { return sending == scheme::one_antenna ? 1 : 2; }
    int streams() const { return sending == scheme::two_streams ? 2 : 1; }
    //! In symbols, without the gap.
    int length() const { return preamble_length + header_length + slots * slot_length; }
    size_t payload_bytes() const { return slots * streams() * gear().slot_bytes - crc_bytes; }
    bool is_known(int symbol) const;
};

//! Throws unless samples at this rate can hold the signal at this centre.
void check_sample_rate(double sample_rate_hz, double centre_hz);

//! An antenna's preamble.
const signal& preamble(int antenna);

//! Symbols that mean nothing, and look like no preamble.
signal filler(int antenna, int length);

//! An antenna's first `length` symbols, with zeros where data go.
signal known_symbols(const block_kind& kind, int antenna, int length);

//! Data are real amplitudes, two to a QAM symbol. Each is added, times a weight, to one symbol of
//! one antenna, and in Alamouti's code to one of the other too.
struct placement {
    struct term {
        int antenna, symbol;
        dsp::sample weight;
    };

    std::array<term, 2> terms;
    int count;

    const term* begin() const { return terms.data(); }
    const term* end() const { return terms.data() + count; }
};

//! For each of a block's amplitudes, in order.
std::vector<placement> placements(const block_kind& kind);

//! The Gray-coded amplitude of some bits, the first of them highest. The mean square is 1/2.
inline float amplitude(unsigned bits, int bits_per_axis)
{
    constexpr float two[] = {0.70710678f, -0.70710678f};
    constexpr float four[] = {0.94868330f, 0.31622777f, -0.94868330f, -0.31622777f};
    return bits_per_axis == 1 ? two[bits] : four[bits];
}

} // namespace gr::skystation::skywave
