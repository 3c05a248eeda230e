// SPDX-License-Identifier: GPL-3.0-or-later
#include "sound/demodulator.h"

#include "dsp/oscillator.h"
#include "dsp/power.h"

#include <numeric>

namespace gr::skystation::sound {
namespace {

constexpr double rate_hz = demodulator::audio_rate_hz;
constexpr size_t frame = 1024; // The squelch decides for so many samples at a time.
constexpr double frame_s = frame / rate_hz;
constexpr double fm_pass_hz = 6500, fm_stop_hz = 8000, most_offset_hz = 12e3, following_s = 0.5;
constexpr double least_following_db = 2; // Noise alone seldom seems as strong.
constexpr double sideband_centre_hz = 1550, sideband_pass_hz = 1300, sideband_stop_hz = 1600;
constexpr double audio_pass_hz = 3400, audio_stop_hz = 4200;
// FM is de-emphasised from 300 Hz up, as two-way radios do. Its offset and CTCSS lie below that.
constexpr double corner_hz = 300, unchanged_hz = 1000, full_deviation_hz = 7500;
constexpr double fm_hang_s = 0.3, sideband_hang_s = 1.2; // SSB has no carrier between words.
constexpr float loudness = 0.5f, release_per_frame = 0.96f;

double checked(modulation kind, double sample_rate_hz)
{
    dsp::require_sample_rate(sample_rate_hz, kind == modulation::fm ? 10e3 : 6e3);
    dsp::require(sample_rate_hz <= 250e6, "the sample rate must be at most 250 MS/s");
    return sample_rate_hz;
}

//! The SNR of a signal whose envelope is constant, from the moments of its power.
double envelope_snr_db(const std::vector<dsp::sample>& samples)
{
    double second = 0, fourth = 0;
    for (const dsp::sample& one : samples) {
        const double power = std::norm(one);
        second += power / samples.size();
        fourth += power * power / samples.size();
    }
    const double signal = std::sqrt(std::max(2 * second * second - fourth, 0.0));
    return dsp::to_db(signal / std::max(second - signal, 1e-6 * second + 1e-60));
}

} // namespace

demodulator::demodulator(modulation kind, double sample_rate_hz)
    : d_kind(kind),
      d_decimator(checked(kind, sample_rate_hz), 48e3, most_offset_hz + fm_pass_hz),
      d_rate_hz(sample_rate_hz / d_decimator.factor()),
      d_tuned_hz(kind == modulation::fm    ? 0
                 : kind == modulation::usb ? sideband_centre_hz
                                           : -sideband_centre_hz),
      d_channel_filter(d_rate_hz, rate_hz, kind == modulation::fm ? fm_pass_hz : sideband_pass_hz,
                       kind == modulation::fm ? fm_stop_hz : sideband_stop_hz, 60),
      d_audio_filter(rate_hz, rate_hz, audio_pass_hz, audio_stop_hz),
      d_discriminator(rate_hz),
      d_transform(frame)
{
}

void demodulator::push(const dsp::sample* samples, size_t count, std::vector<float>& audio)
{
    d_decimator.push(samples, count, d_decimated);
    take_decimated(audio);
}

void demodulator::flush(std::vector<float>& audio)
{
    d_decimator.flush(d_decimated);
    d_decimated.resize(d_decimated.size() + static_cast<size_t>(2 * frame_s * d_rate_hz));
    take_decimated(audio);
}

// The tuning changes between fixed pieces, so that the audio does not depend on the calls' sizes.
void demodulator::take_decimated(std::vector<float>& audio)
{
    const auto piece = static_cast<size_t>(frame_s * d_rate_hz / 4);
    size_t first = 0;
    for (; first + piece <= d_decimated.size(); first += piece) {
        dsp::sample* samples = &d_decimated[first];
        d_turns = dsp::mix(samples, samples, piece, d_turns, -d_tuned_hz / d_rate_hz);
        d_channel_filter.push(samples, piece, d_filtered);
        if (d_filtered.size() >= frame)
            take_frame(audio);
    }
    d_decimated.erase(d_decimated.begin(), d_decimated.begin() + first);
}

void demodulator::take_frame(std::vector<float>& audio)
{
    d_frame.assign(d_filtered.begin(), d_filtered.begin() + frame);
    d_filtered.erase(d_filtered.begin(), d_filtered.begin() + frame);
    const bool is_fm = d_kind == modulation::fm;
    const double snr_db = is_fm ? demodulate_fm() : demodulate_sideband();
    d_open_frames = snr_db >= d_squelch_db
                        ? static_cast<int>((is_fm ? fm_hang_s : sideband_hang_s) / frame_s)
                        : std::max(d_open_frames - 1, 0);

    // The gain slides, since a step would click.
    const float wanted = d_open_frames == 0 ? 0 : is_fm ? 1 : loudness / (d_peak + 1e-20f);
    for (size_t n = 0; n < frame; ++n) {
        const float gain = wanted + (d_gain - wanted) * std::max(1 - 16.0f * n / frame, 0.0f);
        d_sound[n] = std::clamp(d_sound[n] * gain, -1.0f, 1.0f);
    }
    d_gain = wanted;
    d_audio_filter.push(d_sound.data(), frame, audio);
}

double demodulator::demodulate_fm()
{
    d_discriminator.run(d_frame, d_sound);
    const double snr_db = envelope_snr_db(d_frame);
    // A carrier beyond the filter's edge still tilts the noise, and so draws the tuning to itself.
    const double homeward_hz = snr_db < least_following_db ? -0.01 * d_tuned_hz : 0;
    d_tuned_hz += (d_discriminator.offset_hz() + homeward_hz) * frame_s / following_s;
    d_tuned_hz = std::clamp(d_tuned_hz, -most_offset_hz, most_offset_hz);

    constexpr float share = dsp::two_pi * corner_hz / rate_hz;
    constexpr float scale = unchanged_hz / corner_hz / full_deviation_hz;
    for (float& value : d_sound) {
        d_rumble += share * (value + 1e-10f - d_rumble); // The constant keeps denormals away.
        d_emphasised += share * (value - d_rumble + 1e-10f - d_emphasised);
        value = d_emphasised * scale;
    }
    return snr_db;
}

//! Speech leaves gaps in its spectrum, and the noise is measured in those.
double demodulator::demodulate_sideband()
{
    for (size_t n = 0; n < frame; ++n)
        d_transform.input()[n] = d_frame[n] * static_cast<float>(std::sin(dsp::pi * n / frame));
    const dsp::sample* bins = d_transform.execute();
    constexpr auto reach = static_cast<ptrdiff_t>(sideband_pass_hz * frame_s);
    std::vector<float> powers;
    for (ptrdiff_t bin = -reach; bin <= reach; ++bin)
        powers.push_back(std::norm(bins[dsp::wrapped(bin, frame)]));
    const double mean = std::reduce(powers.begin(), powers.end(), 0.0) / powers.size();
    const auto middle = powers.begin() + powers.size() / 2;
    std::nth_element(powers.begin(), middle, powers.end());
    const double noise = *middle / std::log(2.0) + 1e-60;

    d_audio_turns =
        dsp::mix(d_frame.data(), d_frame.data(), frame, d_audio_turns, d_tuned_hz / rate_hz);
    d_sound.resize(frame);
    std::transform(d_frame.begin(), d_frame.end(), d_sound.begin(),
                   [](const dsp::sample& one) { return one.real(); });
    d_peak =
        std::max(d_peak * release_per_frame, std::sqrt(dsp::highest_power(d_sound.data(), frame)));
    return dsp::to_db(mean / noise - 1);
}

} // namespace gr::skystation::sound
