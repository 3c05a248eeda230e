// SPDX-License-Identifier: GPL-3.0-or-later
#include "sstv/listener.h"

#include "dsp/oscillator.h"
#include "dsp/power.h"
#include "sound/speech.h"

#include <utility>

namespace gr::skystation::sstv {
namespace {

constexpr double fm_rate_hz = 15e3, fm_width_hz = 13e3, sideband_rate_hz = 4800;
constexpr double pass_hz = 1350, stop_hz = 1900; // A discriminator's offset lies at the second.
constexpr double following_s = 0.6, looking_s = 1, speech_pause_s = 2.5;
constexpr float steady_ratio = 1.15f, least_data_hz = 250; // The second is an RMS deviation.
// A weak picture is seen only well after its header, and a fade on HF may last this long.
constexpr double remembered_s = 30, longest_fade_s = 30;
// Each sideband of FM is a picture too, so FM's listener gets the time to claim it.
constexpr int least_sightings = 2, least_sideband_sightings = 4;

} // namespace

listener::listener(uint64_t number, kind given, const spectrum::spectrogram& source,
                   double centre_hz)
    : id(number),
      what(given),
      needed_s(source.time_s()),
      d_source(source),
      d_cutter(source, centre_hz, what == kind::fm ? fm_rate_hz : sideband_rate_hz),
      d_next_block(source.oldest_block()),
      d_start_s(d_next_block * source.block_s()),
      d_first_centre_hz(centre_hz),
      d_discriminator(d_cutter.rate_hz()),
      d_resampler(d_cutter.rate_hz(), baseband_rate_hz, pass_hz, stop_hz, 45),
      d_finder(what != kind::sideband),
      d_looked_s(d_start_s)
{
}

spectrum::span listener::band() const
{
    return spectrum::span_around(d_cutter.centre_hz(),
                                 what == kind::fm ? fm_width_hz : 2 * stop_hz);
}

void listener::update(std::vector<passage>& found)
{
    d_cut.clear();
    for (; d_next_block < d_source.block_count(); ++d_next_block)
        d_cutter.cut(d_next_block, band(), d_slew_hz_s, d_cut);
    if (what == kind::fm)
        demodulate();
    const size_t earlier = d_held.size();
    d_resampler.push(d_cut.data(), d_cut.size(), d_held);
    d_finder.push(d_held.data() + earlier, d_held.size() - earlier);
    d_count += d_held.size() - earlier;
    if (what != kind::fm) // FM's baseband is as loud for a weak signal as for a strong one.
        d_energy +=
            dsp::energy_of(d_held.data() + earlier, d_held.size() - earlier) / baseband_rate_hz;
    if (end_s() >= d_looked_s + looking_s)
        look(found);
}

void listener::demodulate()
{
    d_energy += dsp::energy_of(d_cut.data(), d_cut.size()) / d_cutter.rate_hz();
    d_discriminator.run(d_cut, d_audio);
    const double rate_hz = d_cutter.rate_hz(), centre_hz = d_cutter.centre_hz();
    d_slew_hz_s = d_discriminator.offset_hz() / std::max(following_s, 2 * d_source.row_s());
    if (std::abs(centre_hz + d_slew_hz_s) > d_source.sample_rate_hz() / 2)
        d_slew_hz_s = 0;
    std::rotate(d_row_powers.begin(), d_row_powers.begin() + 1, d_row_powers.end());
    d_row_powers.back() = dsp::energy_of(d_audio.data(), d_audio.size()) / (d_audio.size() + 1);
    std::copy(d_audio.begin(), d_audio.end(), d_cut.begin());
    d_recent_audio.insert(d_recent_audio.end(), d_cut.begin(), d_cut.end());
    d_turns = dsp::mix(d_cut.data(), d_cut.data(), d_cut.size(), d_turns, -grey_hz / rate_hz);
}

bool listener::is_steady() const
{
    const auto [least, most] = std::minmax_element(d_row_powers.begin(), d_row_powers.end());
    return (*most < steady_ratio * *least) && (*least > least_data_hz * least_data_hz);
}

void listener::listen_for_speech()
{
    const spectrum::excerpt audio({std::exchange(d_recent_audio, {}), d_cutter.rate_hz()});
    if (!is_locked() && sound::speech(audio).has_syllables())
        d_spoken_s = end_s();
    d_hears_speech = end_s() < d_spoken_s + speech_pause_s;
}

void listener::look(std::vector<passage>& found)
{
    const double power = std::exchange(d_energy, 0) / (end_s() - d_looked_s);
    d_peak_power = std::max(d_peak_power, static_cast<float>(power));
    d_looked_s = end_s();
    if (what == kind::fm)
        listen_for_speech();
    std::optional<sighting> seen = d_finder.look();
    d_sightings = seen ? d_sightings + 1 : 0;
    if (seen) {
        seen->time_s += d_start_s;
        d_seen_s = end_s();
        const double half_the_lines = 500 * looking_s / modes[seen->mode].line_ms;
        const double least =
            d_contrast * std::pow(1 - sync_finder::fading_per_line, half_the_lines);
        d_contrast = seen->contrast;
        d_is_fading = d_contrast < least;
    }
    d_opened_s = d_is_open ? d_opened_s : end_s();
    d_is_open |=
        d_sightings >= (what == kind::sideband ? least_sideband_sightings : least_sightings);
    if (d_is_open)
        return pass_on(seen, end_s() > d_seen_s + longest_fade_s, found);
    constexpr auto kept = static_cast<size_t>(remembered_s * baseband_rate_hz);
    if (d_held.size() > kept + kept / 4)
        d_held.erase(d_held.begin(), d_held.end() - kept);
}

//! One that is ousted as soon as it has opened was hearing a sideband of the other's signal.
void listener::close(bool is_ousted, std::vector<passage>& found)
{
    if (!d_is_open)
        return;
    pass_on({}, true, found);
    found.back().is_ghost = is_ousted && end_s() < d_opened_s + 4 * looking_s;
}

void listener::pass_on(std::optional<sighting> seen, bool is_last, std::vector<passage>& found)
{
    const double start_s = end_s() - d_held.size() / baseband_rate_hz;
    found.push_back(
        {id, start_s, d_cutter.centre_hz(), what == kind::fm, std::move(d_held), seen, is_last});
    d_held.clear();
    d_is_open = !is_last;
}

} // namespace gr::skystation::sstv
