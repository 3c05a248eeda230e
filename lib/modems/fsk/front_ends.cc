// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/fsk/front_ends.h"

#include "dsp/oscillator.h"

#include <utility>

namespace gr::skystation::fsk {
namespace {

using dsp::sample;

constexpr double rate_per_edge = 2.6; // leaves filters room to roll off
//! Mixing pieces of one size makes the result independent of how the input is cut.
constexpr size_t mixed_piece = 256;

constexpr double tuning_s = 0.04;
constexpr float power_gain = 0.02f;
constexpr double audio_stop_db = 62; // a tone 40 dB above a weak signal leaves no spur in it
constexpr double highest_hum_hz = 150;

//! Longer blocks would delay carrier detection.
size_t blanker_block(double rate_hz) { return std::max(32.0, 0.001 * rate_hz); }

} // namespace

iq_front_end::iq_front_end(double sample_rate_hz, double edge_hz, double least_rate_hz)
    : d_decimator(sample_rate_hz, std::max(rate_per_edge * edge_hz, least_rate_hz), edge_hz),
      d_rate_hz(sample_rate_hz / d_decimator.factor()),
      d_blanker(blanker_block(d_rate_hz)),
      d_spike(d_rate_hz)
{
}

void iq_front_end::clean(std::vector<sample>& output)
{
    const size_t first = output.size();
    d_blanker.push(d_decimated.data(), d_decimated.size(), output);
    d_decimated.clear();
    if (d_spike)
        d_spike->remove(output.data() + first, output.data() + first, output.size() - first);
}

void iq_front_end::set_signal_present(bool is_present)
{
    if (d_spike)
        d_spike->set_measuring(!is_present);
}

void iq_front_end::push(const input* samples, size_t count, std::vector<sample>& output)
{
    d_decimator.push(samples, count, d_decimated);
    clean(output);
}

void iq_front_end::flush(std::vector<sample>& output)
{
    d_decimator.flush(d_decimated);
    d_decimated.resize(d_decimated.size() + d_blanker.look_ahead());
    clean(output);
}

// The band is kept wide, so that the discriminator's clicks keep their shape, unless there is
// voice in it: that begins at 1.5 times the usual 200 baud.
baseband_front_end::baseband_front_end(double sample_rate_hz, double baud, bool is_subaudio)
    : resampler(sample_rate_hz, grid_per_bit * baud, (is_subaudio ? 0.8 : 1.2) * baud,
                (is_subaudio ? 1.3 : 2.8) * baud),
      d_rate_hz(grid_per_bit * baud)
{
}

tone_front_end::tone_front_end(double sample_rate_hz, double centre_hz, double edge_hz,
                               double least_rate_hz)
    : d_centre_hz(centre_hz),
      d_rate_hz(std::max({least_rate_hz, rate_per_edge * edge_hz, 1.5 * (centre_hz + edge_hz)})),
      d_blanker(blanker_block(sample_rate_hz)),
      d_resampler(sample_rate_hz, 2 * d_rate_hz, centre_hz + edge_hz,
                  2 * d_rate_hz - centre_hz - edge_hz, audio_stop_db),
      d_image_filter(2 * d_rate_hz, d_rate_hz, edge_hz,
                     std::clamp(centre_hz - highest_hum_hz, 1.25 * edge_hz, d_rate_hz - edge_hz),
                     45)
{
}

void tone_front_end::mix_down(std::vector<sample>& output)
{
    auto next = d_audio.begin();
    for (; static_cast<size_t>(d_audio.end() - next) >= mixed_piece; next += mixed_piece) {
        std::vector<sample> mixed(next, next + mixed_piece);
        d_turns = dsp::mix(mixed.data(), mixed.data(), mixed_piece, d_turns,
                           -d_centre_hz / (2 * d_rate_hz));
        d_image_filter.push(mixed.data(), mixed_piece, output);
    }
    d_audio.erase(d_audio.begin(), next);
}

void tone_front_end::push(const input* audio, size_t count, std::vector<sample>& output)
{
    d_blanked.clear();
    d_blanker.push(audio, count, d_blanked);
    d_resampler.push(d_blanked.data(), d_blanked.size(), d_audio);
    mix_down(output);
}

void tone_front_end::flush(std::vector<sample>& output)
{
    const std::vector<float> silence(d_blanker.look_ahead());
    push(silence.data(), silence.size(), output);
    d_resampler.flush(d_audio);
    d_audio.resize(d_audio.size() + d_image_filter.look_ahead() + mixed_piece);
    mix_down(output);
}

template <class Audio>
fm_front_end<Audio>::fm_front_end(double sample_rate_hz, double reach_hz, double width_hz,
                                  Audio audio)
    : d_reach_hz(reach_hz),
      d_width_hz(width_hz),
      d_band(sample_rate_hz, reach_hz + d_width_hz, 0),
      d_piece(dsp::next_power_of_two(tuning_s * d_band.rate_hz())),
      d_survey(d_band.rate_hz() / d_width_hz, reach_hz / d_width_hz + 1),
      d_channel(d_band.rate_hz(), 2 * d_width_hz, 0.38 * d_width_hz, 0.68 * d_width_hz),
      d_audio(std::move(audio))
{
}

template <class Audio>
void fm_front_end<Audio>::set_signal_present(bool is_present)
{
    d_signal_present = is_present;
    d_band.set_signal_present(is_present);
}

template <class Audio>
double fm_front_end<Audio>::centre_hz(double time_s)
{
    const double piece = time_s * d_band.rate_hz() / d_piece;
    for (; d_tunings_hz.size() > 1 && d_forgotten_pieces + 1 <= piece; ++d_forgotten_pieces)
        d_tunings_hz.pop_front();
    return d_tunings_hz.empty() ? 0 : d_tunings_hz.front();
}

//! A signal that is being heard comes first, then a new one, then the strongest. Between signals
//! the receiver stays where it was.
template <class Audio>
void fm_front_end<Audio>::tune(const std::vector<sample>& piece)
{
    d_survey.measure(piece.data(), piece.size());
    std::vector<double> places = d_signal_present ? std::vector<double>{} : d_survey.peaks();
    if (const std::optional<double> newcomer = d_survey.newcomer())
        places.insert(places.begin(), *newcomer);
    if (const double held = d_carrier_hz / d_width_hz;
        d_signal_present && d_survey.stands_out(held))
        places.insert(places.begin(), held);
    for (double place : places)
        if (const double found_hz = d_survey.centroid(place, 0.6) * d_width_hz;
            std::abs(found_hz) <= d_reach_hz + d_width_hz / 4) {
            // The centroid is rough, and following it would take slow data out of baseband audio.
            if (std::abs(found_hz - d_carrier_hz) > d_width_hz / 10)
                d_carrier_hz = found_hz;
            return;
        }
}

//! A weak sample counts for less than it would behind a limiter. That spares the audio the clicks
//! of a noisy signal, and is worth almost 2 dB. But its distortion would mix voice into subaudio.
template <class Audio>
std::vector<float> fm_front_end<Audio>::discriminate(const std::vector<sample>& channel)
{
    std::vector<float> audio(channel.size());
    for (size_t n = 0; n < channel.size(); ++n) {
        const sample turn = channel[n] * std::conj(std::exchange(d_previous, channel[n]));
        d_power += power_gain * (std::norm(channel[n]) + 1e-25f - d_power);
        audio[n] = std::is_same_v<Audio, baseband_front_end>
                       ? std::arg(turn)
                       : turn.imag() / (std::norm(channel[n]) + d_power);
    }
    return audio;
}

template <class Audio>
void fm_front_end<Audio>::drain(std::vector<typename Audio::output>& output)
{
    auto next = d_held.begin();
    for (; static_cast<size_t>(d_held.end() - next) >= d_piece; next += d_piece) {
        std::vector<sample> piece(next, next + d_piece), channel;
        tune(piece);
        d_turns = dsp::mix(piece.data(), piece.data(), d_piece, d_turns,
                           -d_carrier_hz / d_band.rate_hz());
        d_channel.push(piece.data(), piece.size(), channel);
        // Tones leave the carrier at the mean frequency, which is far steadier than the centroid.
        sample turn = 0;
        for (size_t n = 1; std::is_same_v<Audio, tone_front_end> && n < channel.size(); ++n)
            turn += channel[n] * std::conj(channel[n - 1]);
        d_tunings_hz.push_back(d_carrier_hz + std::arg(turn) / dsp::pi * d_width_hz);
        if (d_signal_present)
            d_carrier_hz = d_tunings_hz.back();
        const std::vector<float> audio = discriminate(channel);
        d_audio.push(audio.data(), audio.size(), output);
    }
    d_held.erase(d_held.begin(), next);
}

template <class Audio>
void fm_front_end<Audio>::push(const input* samples, size_t count,
                               std::vector<typename Audio::output>& output)
{
    d_band.push(samples, count, d_held);
    drain(output);
}

template <class Audio>
void fm_front_end<Audio>::flush(std::vector<typename Audio::output>& output)
{
    d_band.flush(d_held);
    d_held.resize(d_held.size() + 2 * d_piece);
    drain(output);
    d_audio.flush(output);
}

template class fm_front_end<tone_front_end>;
template class fm_front_end<baseband_front_end>;

} // namespace gr::skystation::fsk
