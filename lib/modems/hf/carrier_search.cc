// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/hf/carrier_search.h"

namespace gr::skystation::hf {
namespace {

using dsp::sample;

constexpr int least_symbols = 128;
constexpr float detection_threshold =
    15; // over the noise, which passes this in 3 of 10 million bins

} // namespace

carrier_search::carrier_search(const layout& sizes, double samples_per_symbol, double search_bauds)
    : d_samples_per_symbol(samples_per_symbol),
      d_reach(sizes.reach - layout::pulse_reach),
      d_length(static_cast<size_t>(std::max(sizes.window, least_symbols) * samples_per_symbol)),
      d_forward(dsp::next_power_of_two(1.3 * d_length)),
      d_inverse(d_forward.size(), dsp::fft::direction::inverse),
      d_last_bin(static_cast<int>(std::min(2 * search_bauds / samples_per_symbol, 0.49) *
                                  d_forward.size()) +
                 1),
      d_passband(d_forward.size()),
      d_signal(d_length)
{
    // The pulse's own spectrum, widened by the search.
    const size_t size = d_passband.size();
    for (size_t k = 0; k < size; ++k) {
        const double bauds = std::min(k, size - k) * samples_per_symbol / size;
        const double inside = (half_width_bauds + search_bauds - bauds) / rolloff;
        d_passband[k] = static_cast<float>(std::sin(dsp::pi / 2 * std::clamp(inside, 0.0, 1.0)));
    }
}

//! Fills d_signal, and works out how strong a line would be by chance. False in silence.
bool carrier_search::filter(const downconverter& source, int64_t end_symbol)
{
    const size_t size = d_forward.size();
    std::fill_n(d_forward.input(), size, 0);
    source.read(end_symbol, d_forward.input(), d_length);
    const sample* spectrum = d_forward.execute();
    double power = 0, squared_power = 0;
    for (size_t k = 0; k < size; ++k) {
        d_inverse.input()[k] = spectrum[k] * d_passband[k];
        const double bin_power = std::norm(d_inverse.input()[k]);
        power += bin_power;
        squared_power += bin_power * bin_power;
    }
    if (power < 1e-24)
        return false;
    const sample* filtered = d_inverse.execute();
    const auto scale = static_cast<float>(std::sqrt(d_length / (power * size)));
    for (size_t n = 0; n < d_length; ++n)
        d_signal[n] = filtered[n] * scale;
    for (size_t k = 0; k < size; ++k)
        d_inverse.input()[k] *= scale;
    // The narrower the spectrum, the fewer independent samples there are. A steady tone has one.
    const double independent = 2 * power * power / squared_power * d_length / size;
    d_line_noise = static_cast<float>(d_length / independent * d_length);
    return true;
}

//! Where the signal is most like itself, beyond the width of a pulse. Follows filter().
size_t carrier_search::echo_lag()
{
    sample* spectrum = d_inverse.input();
    std::transform(spectrum, spectrum + d_inverse.size(), spectrum,
                   [](sample value) { return std::norm(value); });
    const sample* autocorrelation = d_inverse.execute();
    const auto lag = [&](double symbols) {
        return autocorrelation + std::lround(symbols * d_samples_per_symbol);
    };
    const auto less_alike = [](sample one, sample other) {
        return std::norm(one) < std::norm(other);
    };
    return std::max_element(lag(1.5), lag(std::max(d_reach, 2)) + 1, less_alike) - autocorrelation;
}

carrier_search::line carrier_search::strongest_line(size_t lag)
{
    const int size = static_cast<int>(d_forward.size());
    sample* product = d_forward.input();
    for (size_t n = 0; n + lag < d_length; ++n)
        product[n] = d_signal[n] * d_signal[n + lag];
    std::fill(product + d_length - lag, product + size, 0);
    const sample* spectrum = d_forward.execute();
    const auto power = [&](int bin) { return std::norm(spectrum[bin & (size - 1)]); };
    int best = 0;
    for (int bin = -d_last_bin; bin <= d_last_bin; ++bin)
        if (power(bin) > power(best))
            best = bin;
    const float below = std::sqrt(power(best - 1)), above = std::sqrt(power(best + 1));
    const float bend = 2 * std::sqrt(power(best)) - below - above;
    const float between = bend > 0 ? std::clamp((above - below) / (2 * bend), -0.5f, 0.5f) : 0;
    // A sample times itself has twice the variance of a product of two.
    return {power(best) / (lag ? 1 : 2), best + between};
}

std::optional<double> carrier_search::find(const downconverter& source, int64_t end_symbol)
{
    if (!filter(source, end_symbol))
        return std::nullopt;
    line best;
    const auto half = static_cast<size_t>(std::lround(d_samples_per_symbol / 2));
    for (size_t lag : {size_t{0}, half, 2 * half, echo_lag()}) {
        const line found = strongest_line(lag);
        if (found.power > best.power)
            best = found;
    }
    if (best.power < detection_threshold * d_line_noise)
        return std::nullopt;
    return best.bin / 2 / d_forward.size() * d_samples_per_symbol;
}

} // namespace gr::skystation::hf
