// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/demodulator.h"

#include "dsp/fft.h"
#include "dsp/power.h"
#include "dsp/vectorised.h"

namespace gr::skystation::psk {
namespace {

using dsp::sample;

// A window is long enough to show the carrier of the weakest QPSK that a code can use, and short
// enough for its Doppler shift to change evenly.
constexpr double window_s = 0.25, least_window_symbols = 4096, most_window_symbols = 32768;
constexpr size_t margins_in_window = 16, runs_in_window = 8;
constexpr size_t seam_bits = 192, shown_symbols = 256;
constexpr double usual_search_hz = 24e3, widest_search_bauds = 20, highest_ssb_hz = 3000;
constexpr double bins_per_baud = 64;
constexpr size_t most_spectra = 64;
constexpr double harmless_offset_bauds = 0.02, same_carrier_bauds = 0.1;

double checked_search_hz(double sample_rate_hz, double baud, bool is_iq, double search_hz)
{
    dsp::require(baud > 0 && sample_rate_hz < 1e7 * baud,
                 "the baud rate must be above a ten-millionth of the sample rate");
    dsp::require_sample_rate(sample_rate_hz, baud * (1 + rolloff) * (is_iq ? 1 : 2));
    dsp::require(search_hz >= 0, "the search range cannot be negative");
    const double widest_hz = std::max(widest_search_bauds * baud, is_iq ? 0 : highest_ssb_hz);
    const double usual_hz = is_iq ? std::max(usual_search_hz, baud / 2) : widest_hz;
    return std::min(
        {search_hz > 0 && is_iq ? search_hz : usual_hz, widest_hz, (sample_rate_hz - baud) / 2});
}

size_t margin_samples(double rate_hz, double baud)
{
    const double count = std::clamp(window_s * baud, least_window_symbols, most_window_symbols);
    return static_cast<size_t>(count / margins_in_window * rate_hz / baud);
}

std::vector<float> bits_of(const std::vector<sample>& values, keying kind)
{
    const auto* parts = reinterpret_cast<const float*>(values.data());
    if (kind != keying::bpsk)
        return {parts, parts + 2 * values.size()};
    std::vector<float> bits(values.size());
    for (size_t n = 0; n < bits.size(); ++n)
        bits[n] = parts[2 * n];
    return bits;
}

//! Gives the bits the phase of those that the last window read at the same place.
void match_phase(float* bits, size_t count, const std::vector<float>& earlier, keying kind)
{
    float even = 0, odd = 0, across = 0;
    for (size_t n = 0; n + 1 < std::min(count, earlier.size()); n += 2) {
        even += earlier[n] * bits[n];
        odd += earlier[n + 1] * bits[n + 1];
        across += earlier[n + 1] * bits[n] - earlier[n] * bits[n + 1];
    }
    if (kind != keying::oqpsk) // Only there can each rail have a sign of its own.
        even = odd = even + odd;
    const bool is_turned = kind == keying::qpsk && std::abs(across) > std::abs(even);
    const float first = std::copysign(1.0f, is_turned ? -across : even);
    const float second = std::copysign(1.0f, is_turned ? across : odd);
    for (size_t n = 0; n + 1 < count; n += 2) {
        const float one = bits[n], other = bits[n + 1];
        bits[n] = first * (is_turned ? other : one);
        bits[n + 1] = second * (is_turned ? one : other);
    }
}

//! The Es/N0 of a channel bit, from the second and fourth moments. A burst may fill only a part of
//! the bits, so the far weaker ends are left out.
SKYSTATION_VECTORISED
float snr_db_of(const float* bits, size_t count)
{
    constexpr size_t block = 64;
    float highest = 0;
    for (size_t first = 0; first + block <= count; first += block)
        highest = std::max(highest, dsp::energy_of(bits + first, block));
    const auto is_faint = [&](const float* first) {
        return count > 4 * block && 4 * dsp::energy_of(first, block) < highest;
    };
    for (; is_faint(bits); count -= block)
        bits += block;
    while (is_faint(bits + count - block))
        count -= block;

    const float scale = count / (dsp::dot(bits, bits, count) + 1e-30f);
    float fourth = 0;
#pragma omp simd reduction(+ : fourth)
    for (size_t n = 0; n < count; ++n)
        fourth += (scale * bits[n] * bits[n]) * (scale * bits[n] * bits[n]);
    const float share = std::sqrt(std::clamp((3 - fourth / count) / 2, 0.01f, 0.9999f));
    return static_cast<float>(dsp::to_db(share / (1 - share) / 2));
}

std::vector<sample> constellation(const sample* values, size_t count)
{
    std::vector<sample> shown(values, values + std::min(count, shown_symbols));
    const float rms = std::sqrt(dsp::energy_of(shown.data(), shown.size()) / shown.size() + 1e-30f);
    for (sample& value : shown)
        value /= rms;
    return shown;
}

class symbol_reader : public dsp::demodulator {
public:
    explicit symbol_reader(double baud) : d_baud(baud) {}

    using dsp::demodulator::push;
    void push(const sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override
    {
        d_cutter.input().insert(d_cutter.input().end(), samples, samples + count);
        d_cutter.drain([&](const sample* values, int64_t start) {
            dsp::soft_run& run = runs.emplace_back();
            run.bits = bits_of({values, values + run_symbols}, keying::qpsk);
            run.start_s = start / d_baud;
            run.bit_s = 0.5 / d_baud;
            run.snr_db = snr_db_of(run.bits.data(), run.bits.size());
        });
    }

    void flush(std::vector<dsp::soft_run>& runs) override
    {
        d_cutter.pad();
        push(static_cast<const sample*>(nullptr), 0, runs);
    }

    bool signal_present() const override { return true; }

private:
    static constexpr size_t run_symbols = 4096;
    double d_baud;
    dsp::window_cutter<sample> d_cutter{run_symbols, run_symbols, 0};
};

} // namespace

demodulator::demodulator(keying kind, double sample_rate_hz, double baud, bool is_iq,
                         double search_hz)
    : d_kind(kind),
      d_baud(baud),
      d_is_iq(is_iq),
      d_search_hz(checked_search_hz(sample_rate_hz, baud, is_iq, search_hz)),
      d_front(sample_rate_hz, 2.5 * (d_search_hz + 0.7 * baud), d_search_hz + 0.7 * baud),
      d_rate_hz(sample_rate_hz / d_front.factor()),
      d_margin(margin_samples(d_rate_hz, baud)),
      d_hop((margins_in_window - 2) * d_margin),
      d_windows(d_hop + 2 * d_margin, d_hop, d_margin),
      d_synchroniser(kind, d_rate_hz, baud)
{
}

void demodulator::push(const sample* samples, size_t count, std::vector<dsp::soft_run>& runs)
{
    d_front.push(samples, count, d_windows.input());
    drain(runs);
}

void demodulator::flush(std::vector<dsp::soft_run>& runs)
{
    d_front.flush(d_windows.input());
    d_windows.pad();
    drain(runs);
}

void demodulator::drain(std::vector<dsp::soft_run>& runs)
{
    d_windows.drain([&](const sample* window, int64_t start) {
        if (const std::optional<symbols> read = synchronise(window)) {
            give(*read, start, runs);
        } else if (d_seam) {
            runs.push_back({{}, 0, false, false, d_seam->place / d_rate_hz});
            d_seam.reset();
        }
    });
}

std::optional<symbols> demodulator::synchronise(const sample* window)
{
    const auto read_at = [&](double centre_hz) {
        return d_synchroniser.read(window, d_windows.length(), centre_hz);
    };
    double centre_hz = centre_of_spectrum_hz(window);
    if (d_seam && std::abs(d_seam->carrier_hz - centre_hz) < same_carrier_bauds * d_baud)
        centre_hz = d_seam->carrier_hz;
    std::optional<symbols> read = read_at(centre_hz);
    if (!read && d_seam &&
        centre_hz != d_seam->carrier_hz) // A neighbour may have drawn the search.
        read = read_at(centre_hz = d_seam->carrier_hz);
    if (read && std::abs(read->carrier_hz - centre_hz) > harmless_offset_bauds * d_baud)
        if (std::optional<symbols> centred = read_at(read->carrier_hz))
            return centred;
    return read;
}

//! The place where the spectrum is most like the signal's. On a logarithmic scale, a carrier or a
//! narrow neighbour counts for little.
double demodulator::centre_of_spectrum_hz(const sample* window) const
{
    const size_t size = dsp::next_power_of_two(bins_per_baud * d_rate_hz / d_baud);
    const double bin_hz = d_rate_hz / size;
    std::vector<float> levels = summed_spectrum(window, d_windows.length(), size, most_spectra);
    for (float& level : levels)
        level = std::log(level + 1e-30f);
    const auto side = static_cast<ptrdiff_t>((1 + rolloff) / 2 * d_baud / bin_hz);
    std::vector<float> shape;
    for (ptrdiff_t bin = -side; bin <= side; ++bin) {
        const double edge = (std::abs(bin) * bin_hz / d_baud - 0.5) / rolloff;
        shape.push_back(1 - std::sin(dsp::pi * std::clamp(edge, -0.5, 0.5)));
    }
    const auto reach = static_cast<ptrdiff_t>(d_search_hz / bin_hz);
    const ptrdiff_t lowest = d_is_iq ? -reach : std::min<ptrdiff_t>(d_baud / 2 / bin_hz, reach);
    std::vector<float> unwrapped;
    for (ptrdiff_t bin = lowest - side; bin <= reach + side; ++bin)
        unwrapped.push_back(levels[dsp::wrapped(bin, size)]);
    std::vector<float> likeness(reach - lowest + 1);
    for (size_t n = 0; n < likeness.size(); ++n)
        likeness[n] = dsp::dot(&unwrapped[n], shape.data(), shape.size());
    const auto best = std::max_element(likeness.begin(), likeness.end());
    return bin_hz * (lowest + (best - likeness.begin()));
}

void demodulator::give(const symbols& read, int64_t start, std::vector<dsp::soft_run>& runs)
{
    std::vector<float> bits = bits_of(read.values, d_kind);
    const double width = bits_per_symbol(d_kind);
    // OQPSK's next bit may be on either rail of this window.
    const double unit = d_kind == keying::qpsk ? 2 : 1;
    const auto bit_at = [&](double place) {
        const double nearest = unit * std::round(read.symbol_at(place) * width / unit);
        return static_cast<size_t>(std::clamp<double>(nearest, 0, bits.size()));
    };
    const auto place_of = [&](size_t bit) { return start + read.place_of(bit / width); };
    const size_t first = bit_at(d_seam ? d_seam->place - start : d_margin);
    const size_t pairs = (std::max(bit_at(d_margin + d_hop), first) - first) / 2;
    if (d_seam)
        match_phase(bits.data() + first, bits.size() - first, d_seam->bits, d_kind);

    for (size_t n = 0; n < runs_in_window && pairs >= runs_in_window; ++n) {
        const size_t from = first + 2 * (pairs * n / runs_in_window),
                     to = first + 2 * (pairs * (n + 1) / runs_in_window);
        dsp::soft_run& run = runs.emplace_back();
        run.bits.assign(bits.begin() + from, bits.begin() + to);
        run.continues = n > 0 || d_seam;
        run.start_s = place_of(from) / d_rate_hz;
        run.bit_s = (place_of(to) - place_of(from)) / d_rate_hz / (to - from);
        run.snr_db = snr_db_of(run.bits.data(), run.bits.size());
        run.freq_hz = static_cast<float>(read.carrier_hz);
        if (n == 0)
            run.symbols = constellation(&read.values[from / width], (to - from) / width);
    }
    const size_t end = first + 2 * pairs;
    d_seam = seam{place_of(end),
                  {bits.begin() + end, bits.begin() + std::min(end + seam_bits, bits.size())},
                  read.carrier_hz};
}

std::unique_ptr<dsp::demodulator> make_symbol_reader(double baud)
{
    return std::make_unique<symbol_reader>(baud);
}

} // namespace gr::skystation::psk
