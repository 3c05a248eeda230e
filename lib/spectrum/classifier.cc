// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum/classifier.h"

#include "dsp/power.h"

#include <numeric>

namespace gr::skystation::spectrum {
namespace {

using dsp::sample;

constexpr double filter_widths = 1.3; // the clock's line comes from a signal's edges
constexpr double rate_widths = 3.2;   // keeps products of the filtered signal clear of aliases
constexpr double lag_widths = 0.85;   // about a symbol, which shows FSK's clock best

// The width of FSK with an index from 0.5 to 0.8, or of BPSK, in bauds, from weak to strong.
constexpr double usual_bpsk_width = 1.1, usual_fsk_width = 0.88;
constexpr double width_spread = 0.25; // the spread of its logarithm
constexpr double least_width = 0.55, most_width = 3.3;
constexpr float wide_fsk_prior = -6, common_rate_prior = 4;
constexpr float right_kind = 2, wrong_kind = -5;

constexpr double squared_segment_symbols = 256; // short enough for Doppler drift
constexpr float least_squared_line = 9;         // noise has 5 or 6 at its highest
constexpr double squared_reach_widths = 0.36;   // MSK's lines lie beyond this

constexpr double narrowest_fm_hz = 2000, widest_fm_hz = 30e3;
constexpr double widest_fsk_bauds = 14;
constexpr float afsk_prior = 5; // its tones also pass for the clock of FSK, but not the reverse

float width_prior(modulation kind, double width_bauds)
{
    const double usual = kind == modulation::bpsk ? usual_bpsk_width : usual_fsk_width;
    const double sigmas = std::log(width_bauds / usual) / width_spread;
    const auto prior = static_cast<float>(-sigmas * sigmas / 2);
    return kind == modulation::fsk && sigmas > 0 ? std::max(prior, wide_fsk_prior) : prior;
}

//! The real part of each sample over the one `lag` before, less its mean. With no lag that is the
//! power, which peaks at each symbol of BPSK. Over a symbol it dips at each symbol of FSK.
series lag_product(const series& signal, size_t lag)
{
    const std::vector<sample>& x = signal.samples;
    sample step = 0;
    for (size_t n = 1; lag && n < x.size(); ++n)
        step += x[n] * std::conj(x[n - 1]);
    const sample mistuning = std::polar(1.0f, lag * std::arg(step));
    series product{std::vector<sample>(x.size() - lag), signal.rate_hz};
    float sum = 0;
    for (size_t n = lag; n < x.size(); ++n) {
        const float value = (x[n] * std::conj(x[n - lag] * mistuning)).real();
        product.samples[n - lag] = value;
        sum += value;
    }
    for (sample& value : product.samples)
        value -= sum / product.samples.size();
    return product;
}

//! Whether the square has one line near the centre, as BPSK's has, for half of the time.
bool squares_to_a_line(const series& signal, double width_hz)
{
    const size_t size =
        dsp::next_power_of_two(0.7 * squared_segment_symbols * signal.rate_hz / width_hz);
    const auto inner =
        static_cast<ptrdiff_t>(squared_reach_widths * width_hz / signal.rate_hz * size);
    std::vector<std::pair<float, float>> peaks; // near the centre, and farther out
    std::vector<sample> squared(size);
    for (size_t first = 0; first == 0 || first + size / 2 < signal.samples.size(); first += size) {
        const size_t count = std::min(size, signal.samples.size() - first);
        for (size_t n = 0; n < count; ++n)
            squared[n] = signal.samples[first + n] * signal.samples[first + n];
        const sample* bins = transform(squared.data(), count, size);
        float sum = 1e-30f, near = 0, far = 0;
        for (ptrdiff_t bin = -2 * inner; bin <= 2 * inner; ++bin) {
            const float power = std::norm(bins[bin & (size - 1)]);
            float& peak = std::abs(bin) <= inner ? near : far;
            peak = std::max(peak, power);
            sum += power;
        }
        peaks.push_back({near * (4 * inner + 1) / sum, far * (4 * inner + 1) / sum});
    }
    std::sort(peaks.rbegin(), peaks.rend());
    const auto [near, far] = peaks[(peaks.size() - 1) / 2];
    return near > least_squared_line && near > 2 * far;
}

//! Weak samples count for less than behind a limiter, which spares the audio most clicks.
excerpt discriminate(const series& signal)
{
    const std::vector<sample>& x = signal.samples;
    const float power = dsp::energy_of(x.data(), x.size()) / x.size() + 1e-30f;
    std::vector<sample> audio(x.size());
    for (size_t n = 1; n < x.size(); ++n)
        audio[n] = (x[n] * std::conj(x[n - 1])).imag() / (std::norm(x[n]) + power);
    return {audio.data(), audio.size(), signal.rate_hz};
}

std::vector<estimate> classify(const series& signal, double width_hz, bool may_be_bpsk = true)
{
    const size_t lag = std::lround(lag_widths * signal.rate_hz / width_hz);
    if (signal.samples.size() < 16 * lag)
        return {};
    const bool is_bpsk = may_be_bpsk && squares_to_a_line(signal, width_hz);
    const auto lines_at = [&](size_t delay) {
        return baud_lines(lag_product(signal, delay), width_hz / most_width,
                          width_hz / least_width);
    };
    std::vector<estimate> estimates;
    const auto add = [&](modulation kind, const baud_line& line) {
        const bool is_right = is_bpsk == (kind == modulation::bpsk);
        estimates.push_back({kind, line.baud,
                             line.evidence() + width_prior(kind, width_hz / line.baud) +
                                 (line.is_common ? common_rate_prior : 0) +
                                 (is_right ? right_kind : wrong_kind),
                             line.is_clear() && is_right});
    };
    for (const baud_line& line : lines_at(is_bpsk ? 0 : lag))
        for (modulation kind : {modulation::bpsk, modulation::fsk})
            add(kind, line);
    rank(estimates);
    return estimates;
}

} // namespace

std::vector<estimate> classify_band(const excerpt& input, double centre_hz, double width_hz)
{
    series signal = input.band(centre_hz, filter_widths * width_hz, rate_widths * width_hz);
    keep_the_burst(signal);
    return classify(signal, width_hz);
}

std::vector<estimate> fsk_clocks(const excerpt& input, double centre_hz, double width_hz)
{
    series tones = input.band(centre_hz, filter_widths * width_hz, rate_widths * width_hz);
    level(tones);
    std::vector<estimate> found = classify(tones, width_hz, false);
    found.erase(std::remove_if(found.begin(), found.end(),
                               [](const estimate& one) { return !one.has_clock; }),
                found.end());
    return found;
}

std::vector<estimate> classify_iq(const excerpt& input, double width_hz)
{
    const series signal = input.band(0, filter_widths * width_hz, rate_widths * width_hz);
    std::vector<estimate> estimates = classify(signal, width_hz);
    if (width_hz > narrowest_fm_hz && width_hz < widest_fm_hz && !estimates.empty())
        for (estimate found :
             classify_fm_audio(discriminate(signal), width_hz / widest_fsk_bauds, width_hz / 2)) {
            const bool is_afsk = found.kind == modulation::afsk;
            found.score += is_afsk ? afsk_prior : wide_fsk_prior / 2;
            if (!is_afsk || width_hz > 2 * found.audio_hz + found.baud / 2) // for its sidebands
                estimates.push_back(found);
        }
    rank(estimates);
    return estimates;
}

void keep_the_burst(series& signal)
{
    constexpr size_t block = 512;       // its power is good to 5%
    constexpr float least_contrast = 2; // so that fading does not count
    std::vector<float> powers;
    for (size_t first = 0; first + block <= signal.samples.size(); first += block)
        powers.push_back(dsp::energy_of(&signal.samples[first], block));
    const auto [quietest, loudest] = std::minmax_element(powers.begin(), powers.end());
    if (powers.empty() || !(*loudest > least_contrast * *quietest))
        return;
    const float threshold = *quietest + (*loudest - *quietest) / 4;
    const auto is_loud = [&](float power) { return power > threshold; };
    const size_t begin = std::find_if(powers.begin(), powers.end(), is_loud) - powers.begin();
    const size_t end = powers.rend() - std::find_if(powers.rbegin(), powers.rend(), is_loud);
    signal.samples.resize(std::min(signal.samples.size(), (end + 1) * block));
    signal.samples.erase(signal.samples.begin(), signal.samples.begin() + begin * block);
}

void rank(std::vector<estimate>& estimates)
{
    constexpr double followed_rate_error = 0.025; // the demodulators follow 4%
    std::stable_sort(
        estimates.begin(), estimates.end(),
        [](const estimate& one, const estimate& other) { return one.score > other.score; });
    std::vector<estimate> distinct;
    for (const estimate& next : estimates)
        if (std::none_of(distinct.begin(), distinct.end(), [&](const estimate& better) {
                return better.kind == next.kind &&
                       std::abs(next.baud / better.baud - 1) < followed_rate_error;
            }))
            distinct.push_back(next);
    estimates = std::move(distinct);
}

} // namespace gr::skystation::spectrum
