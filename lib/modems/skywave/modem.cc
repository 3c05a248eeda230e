// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/skywave/modem.h"

#include "modems/skywave/demodulator.h"

namespace gr::skystation::skywave {
namespace {

constexpr double iq_search_hz = 500;    // It is 17 ppm at 30 MHz.
constexpr double audio_search_hz = 250; // Further out, the radio's filter cuts the signal.
constexpr double widest_search_hz = 5000;

//! Each run is a frame already.
class decoded_runs : public framing::finder {
public:
    void push(const dsp::soft_run& run, framing::findings& all) override
    {
        if (std::isnan(run.snr_db) || run.bits.size() < 8)
            return; // It is from some other block.
        framing::frame& found = all.list.emplace_back().heard;
        found.data.resize(run.bits.size() / 8);
        for (size_t n = 0; n < 8 * found.data.size(); ++n)
            found.data[n / 8] |= (run.bits[n] > 0) << (7 - n % 8);
        found.start_s = run.start_s;
        found.end_s = run.start_s + run.bits.size() * run.bit_s;
        found.baud = baud;
        found.snr_db = run.snr_db;
        found.freq_hz = run.freq_hz;
        found.checked = framing::check::corrected;
        found.mode = mode_name(run.detector);
    }

    void push(const uint8_t*, size_t, double, framing::findings&) override {}
};

//! One demodulator hears every gear, and each frame names its own.
class coded_qam : public modems::modem {
public:
    coded_qam() : modem({"skywave", "skywave", "", true, true}) {}

    std::optional<transmitter> parse(const std::string& name) const override
    {
        for (int mode = 0; mode < block_kind::count / most_slots; ++mode)
            if (name == mode_name(mode))
                return transmitter{name, about.name, baud};
        return {};
    }

    std::string stem(const transmitter& sender) const override { return sender.name; }
    double width_hz(const transmitter&) const override { return 2 * half_width_hz; }

    //! Its spectrum has steep sides, which only deep fading takes away.
    bool may_be(const transmitter&, double seen_hz) const override
    {
        return seen_hz > baud / 2 && seen_hz < 3 * half_width_hz;
    }

    std::unique_ptr<dsp::demodulator>
    make_demodulator(const transmitter&, const modems::input& from, dsp::snr_limit) const override
    {
        if (!from.is_iq)
            return std::make_unique<demodulator>(from.rate_hz, audio_centre_hz, audio_search_hz,
                                                 from.antennas);
        // A channel is centred on its signal already.
        const double search_hz = from.search_hz && !from.cut_from ? from.search_hz : iq_search_hz;
        return std::make_unique<demodulator>(from.rate_hz, 0, std::min(search_hz, widest_search_hz),
                                             from.antennas);
    }

    framing::finder_factory own_framing() const override
    {
        return [] { return std::make_unique<decoded_runs>(); };
    }

    //! Fading hides its clock, so its width has to do. Its preamble soon settles the matter.
    std::vector<modems::hypothesis> propose(spectrum::observation& seen) const override
    {
        const transmitter sender = *parse(mode_name(0));
        if (seen.kind == spectrum::view::fm_audio || !may_be(sender, seen.width_hz) ||
            seen.samples.duration_s() < block_kind().length() / baud ||
            seen.has_constant_envelope())
            return {};
        // Its preamble is BPSK, and may be much of a short burst.
        const auto is_ours = [](const spectrum::clock_line& line) {
            return line.is_clear && std::abs(line.baud / baud - 1) < spectrum::same_rate;
        };
        if (seen.squares_to_a_line() &&
            std::none_of(seen.power_clocks().begin(), seen.power_clocks().end(), is_ours))
            return {};
        modems::hypothesis guess{sender, {baud, baud}};
        guess.needs_no_clock = true;
        return {guess};
    }
};

} // namespace

const modems::modem& modem()
{
    static const coded_qam one;
    return one;
}

} // namespace gr::skystation::skywave
