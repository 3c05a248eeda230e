// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/synchroniser.h"

#include "dsp/oscillator.h"
#include "dsp/power.h"
#include "dsp/vectorised.h"

#include <utility>

namespace gr::skystation::psk {
namespace {

using dsp::sample;

constexpr double most_drift_hz_s = 1000; // A low orbit gives 700 on S band.
constexpr double clock_reach = 0.025, carrier_reach_bauds = 0.1;
constexpr double clock_series_delay = 0.875; // A value of such a series lies so far into the grid.
constexpr size_t group = symbols::group;

//! Only the band's edges show the clock, and differences over a symbol bring them out. The first
//! two give the cosine of the clock's phase, and products of neighbours give its sine.
struct edges {
    [[gnu::always_inline]] edges(const float* grid, size_t symbol, float gain)
    {
        for (size_t n = 0; n < 3; ++n) {
            re[n] = gain * (grid[4 * symbol + 2 * n + 4] - grid[4 * symbol + 2 * n]);
            im[n] = gain * (grid[4 * symbol + 2 * n + 5] - grid[4 * symbol + 2 * n + 1]);
        }
    }

    float re[3], im[3];
};

const float* parts(const std::vector<sample>& all)
{
    return reinterpret_cast<const float*>(all.data());
}

float* parts(std::vector<sample>& all) { return reinterpret_cast<float*>(all.data()); }

//! Its line has the phase of the clock.
SKYSTATION_VECTORISED
void clock_series(const float* __restrict grid, float gain, float* __restrict series, size_t count)
{
    for (size_t k = 0; k < count; ++k) {
        const auto [re, im] = edges(grid, k, gain);
        series[2 * k] = re[0] * re[0] + im[0] * im[0] - re[1] * re[1] - im[1] * im[1];
        series[2 * k + 1] = re[1] * (re[0] - re[2]) + im[1] * (im[0] - im[2]);
    }
}

//! OQPSK's power has no clock, but its square has two lines. Their phases are twice the carrier's,
//! plus and minus the clock's, as `side` chooses.
SKYSTATION_VECTORISED
void offset_series(const float* __restrict grid, float gain, float side, float* __restrict series,
                   size_t count)
{
    for (size_t k = 0; k < count; ++k) {
        const auto [re, im] = edges(grid, k, gain);
        const float step_re = side * (re[0] - re[2]), step_im = side * (im[0] - im[2]);
        series[2 * k] = re[0] * re[0] - im[0] * im[0] - re[1] * re[1] + im[1] * im[1] -
                        (re[1] * step_im + im[1] * step_re);
        series[2 * k + 1] = 2 * (re[0] * im[0] - re[1] * im[1]) + re[1] * step_re - im[1] * step_im;
    }
}

//! Its line has twice the carrier's phase, or four times. The magnitudes stay those of the square,
//! which is near the best in noise, after Viterbi and Viterbi.
SKYSTATION_VECTORISED
void carrier_series(const float* __restrict values, float gain, bool is_fourth_power,
                    float* __restrict series, size_t count)
{
    for (size_t k = 0; k < count; ++k) {
        const float x = gain * values[2 * k], y = gain * values[2 * k + 1];
        const float re = x * x - y * y, im = 2 * x * y, scale = -1 / (x * x + y * y + 1e-12f);
        series[2 * k] = is_fourth_power ? scale * (re * re - im * im) : re;
        series[2 * k + 1] = is_fourth_power ? scale * 2 * re * im : im;
    }
}

SKYSTATION_VECTORISED
void multiply(float* __restrict values, const float* __restrict factors, size_t count)
{
    for (size_t k = 0; k < 2 * count; k += 2) {
        const float re = values[k], im = values[k + 1];
        values[k] = re * factors[k] - im * factors[k + 1];
        values[k + 1] = re * factors[k + 1] + im * factors[k];
    }
}

//! Takes out the carrier, whose phase `turns_at` gives for any symbol.
template <class Phase>
void turn_back(std::vector<sample>& values, Phase turns_at)
{
    std::vector<float> turns(values.size());
    double next = turns_at(0);
    for (size_t first = 0; first < values.size(); first += group) {
        const double now = std::exchange(next, turns_at(first + group));
        const float start = std::nearbyint(now) - now, step = (now - next) / group;
        for (int n = 0; n < int{group}; ++n)
            turns[first + n] = start + n * step;
    }
    multiply(parts(values), parts(dsp::phasors(turns)), values.size());
}

} // namespace

double symbols::place_of(double symbol) const
{
    const double at = symbol / group;
    const auto before = static_cast<size_t>(std::clamp<double>(at, 0, group_places.size() - 2));
    return group_places[before] + (at - before) * (group_places[before + 1] - group_places[before]);
}

double symbols::symbol_at(double place) const
{
    const auto after = std::upper_bound(group_places.begin() + 1, group_places.end() - 1, place);
    return group * (after - group_places.begin() - (*after - place) / (*after - after[-1]));
}

synchroniser::synchroniser(keying kind, double rate_hz, double baud)
    : d_kind(kind),
      d_baud(baud),
      d_symbol_samples(rate_hz / baud),
      d_most_chirp(most_drift_hz_s / baud / baud),
      d_filter(d_symbol_samples),
      d_first_place(d_filter.reach())
{
}

std::optional<symbols> synchroniser::read(const sample* samples, size_t count, double centre_hz)
{
    const double whole_symbols = std::floor((count - 2 * d_first_place) / d_symbol_samples) - 2;
    if (whole_symbols < 4 * group)
        return {};
    d_mixed.resize(count);
    dsp::mix(samples, d_mixed.data(), count, 0, -centre_hz / d_baud / d_symbol_samples);
    d_series.resize(static_cast<size_t>(whole_symbols));
    d_grid.resize(2 * d_series.size() + 3);
    d_filter.apply(d_mixed.data(), d_first_place, d_symbol_samples / 2, d_grid.data(),
                   d_grid.size());
    d_gain = 1 / std::sqrt(dsp::energy_of(d_grid.data(), d_grid.size()) / d_grid.size());
    if (!std::isnormal(d_gain))
        return {};
    std::optional<symbols> found = d_kind == keying::oqpsk ? read_offset() : read_aligned();
    if (found)
        found->carrier_hz += centre_hz;
    return found;
}

template <class Delay>
symbols synchroniser::timed(Delay delay) const
{
    symbols made{};
    const double end = d_grid.size() / 2.0 - 2;
    double place = 1;
    for (double symbol = std::ceil(place - delay(place)); place < end; symbol += group) {
        for (int pass = 0; pass < 3; ++pass)
            place = symbol + delay(place);
        // Between bursts the clock is noise, and must still run forwards.
        const double least =
            made.group_places.empty() ? d_first_place : made.group_places.back() + 1;
        if (place < end)
            made.group_places.push_back(std::max(grid_place(place), least));
        place += group;
    }
    return made;
}

std::vector<sample> synchroniser::filtered(const symbols& timing, double later_symbols) const
{
    const std::vector<double>& places = timing.group_places;
    std::vector<sample> values(group * (places.size() - 1));
    for (size_t n = 0; n + 1 < places.size(); ++n)
        d_filter.apply(d_mixed.data(), places[n] + later_symbols * d_symbol_samples,
                       (places[n + 1] - places[n]) / group, &values[n * group], group);
    return values;
}

std::optional<symbols> synchroniser::read_aligned()
{
    clock_series(parts(d_grid), d_gain, parts(d_series), d_series.size());
    const std::optional<line> clock = follow_line(d_series, clock_reach, 0);
    if (!clock)
        return {};
    symbols made = timed([&](double at) { return clock->turns_at(at - clock_series_delay); });
    made.values = filtered(made, 0);
    made.baud = d_baud * (1 - clock->cycles);

    const int power = d_kind == keying::qpsk ? 4 : 2;
    d_series.resize(made.values.size());
    carrier_series(parts(made.values), d_gain, power == 4, parts(d_series), d_series.size());
    const std::optional<line> carrier =
        follow_line(d_series, power * carrier_reach_bauds, power * d_most_chirp);
    if (!carrier)
        return {};
    turn_back(made.values, [&](double symbol) { return carrier->turns_at(symbol) / power; });
    made.carrier_hz = carrier->cycles / power * made.baud;
    return made;
}

std::optional<symbols> synchroniser::read_offset()
{
    const auto follow = [&](float side) {
        offset_series(parts(d_grid), d_gain, side, parts(d_series), d_series.size());
        return follow_line(d_series, 2 * carrier_reach_bauds, 2 * d_most_chirp);
    };
    const std::optional<line> sum = follow(1), difference = sum ? follow(-1) : std::nullopt;
    if (!difference || std::abs(sum->cycles - difference->cycles) > 2 * clock_reach)
        return {};
    const auto both = [&](double at, double side) {
        return sum->turns_at(at - clock_series_delay) +
               side * difference->turns_at(at - clock_series_delay);
    };
    symbols made = timed([&](double at) { return both(at, -1) / 2; });
    const auto rail = [&](double later) {
        std::vector<sample> values = filtered(made, later);
        turn_back(values, [&](double symbol) {
            return both((made.place_of(symbol + later) - d_first_place) / d_symbol_samples, 1) / 4;
        });
        return values;
    };
    made.values = rail(0);
    const std::vector<sample> later = rail(0.5);
    for (size_t n = 0; n < later.size(); ++n)
        made.values[n].imag(later[n].imag());
    made.baud = d_baud * (1 - (sum->cycles - difference->cycles) / 2);
    made.carrier_hz = d_baud * (sum->cycles + difference->cycles) / 4;
    return made;
}

} // namespace gr::skystation::psk
