// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "fec/bits.h"
#include "modems/psk/ambiguity.h"

//! The convolutional interleaver of LRPT at 80k, which spreads a fade over 18 seconds.
namespace gr::skystation::lrpt {

constexpr size_t branches = 36, branch_delay_bits = 73728;
constexpr size_t span_bits = branches * branch_delay_bits;
constexpr size_t marker_bits = 8, data_bits = 72, group_bits = marker_bits + data_bits;

class interleaver {
public:
    interleaver();

    //! Appends the channel bits, with their markers.
    void push(const fec::bits& coded, fec::bits& sent);

private:
    fec::bits d_ring;
    size_t d_count = 0;
};

struct marker {
    psk::arrangement way;
    size_t first; //!< The first whole group begins at this bit.
    float sign;
};

//! Where the markers lie in some soft bits, if they are beyond chance.
std::optional<marker> find_marker(const float* bits, size_t count);

//! Takes the markers out of a demodulator's bits, and restores their order. Its place in the
//! interleaver follows the time, so whatever a fade or a slip takes becomes erasures.
class deinterleaver : public dsp::demodulator {
public:
    explicit deinterleaver(std::unique_ptr<dsp::demodulator> source) : d_source(std::move(source))
    {
    }

    using dsp::demodulator::push;
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override;
    void flush(std::vector<dsp::soft_run>& runs) override;
    bool signal_present() const override { return d_source->signal_present(); }

private:
    void take(const dsp::soft_run& heard, std::vector<dsp::soft_run>& runs);
    void advance_to(double time_s, std::vector<dsp::soft_run>& runs);
    void add_group(const float* data, float sign, std::vector<dsp::soft_run>& runs);

    std::unique_ptr<dsp::demodulator> d_source;
    std::vector<float> d_heard, d_ring;
    size_t d_count = 0;                 // So many bits have entered the ring.
    double d_next_s = 0, d_group_s = 0; // The next group is due then, and lasts so long.
    dsp::soft_run d_output;
};

} // namespace gr::skystation::lrpt
