// SPDX-License-Identifier: GPL-3.0-or-later
#include "sound/speech.h"

#include "dsp/power.h"

#include <volk/volk.h>

namespace gr::skystation::sound {
namespace {

constexpr spectrum::span voice_band{250, 3000}, below_voice{20, 200};
constexpr float most_low_share = 0.15f; // Data may lie under the voice, as on the Fox satellites.
constexpr double frame_s = 0.03, lowest_pitch_hz = 65, highest_pitch_hz = 350;
constexpr double shortest_echo_s = 0.0012; // A tone is like itself at any lag, and a vowel is not.
constexpr float least_likeness = 0.65f, least_rise = 0.3f;
constexpr size_t least_voiced_frames = 6, steady_frames = 5;
constexpr float steady_ratio = 1.25f, least_loudness_ratio = 2;
constexpr float audible_share = 0.03f; // It is of the loudest frame's energy.

//! Whether a frame repeats itself at the period of a voice. The samples go on beyond it.
bool is_voiced(const dsp::sample* samples, size_t count, double rate_hz)
{
    const float energy = dsp::energy_of(samples, count);
    float likeness = 0, least = 1;
    for (auto lag = static_cast<size_t>(shortest_echo_s * rate_hz); lag < rate_hz / lowest_pitch_hz;
         ++lag) {
        dsp::sample sum;
        volk_32fc_x2_conjugate_dot_prod_32fc(&sum, samples + lag, samples, count);
        const float here =
            std::sqrt(std::norm(sum) / energy / (dsp::energy_of(samples + lag, count) + 1e-20f));
        if (lag > rate_hz / highest_pitch_hz && here > least + least_rise)
            likeness = std::max(likeness, here);
        least = std::min(least, here);
    }
    return likeness > least_likeness;
}

bool is_steady(const float* energies, size_t count, float ratio)
{
    const auto [least, most] = std::minmax_element(energies, energies + count);
    return *most <= ratio * *least;
}

} // namespace

speech::speech(const spectrum::excerpt& audio)
{
    if (audio.rate_hz() < 2 * voice_band.high_hz)
        return;
    d_has_low_tones = audio.power_and_centre_hz(below_voice).first >
                      most_low_share * audio.power_and_centre_hz(voice_band).first;
    d_voice = audio.band(voice_band, 1.2 * voice_band.width_hz());
    d_length = static_cast<size_t>(frame_s * d_voice.rate_hz);
    const double beyond = d_length + d_voice.rate_hz / lowest_pitch_hz;
    for (size_t first = 0; first + beyond < d_voice.samples.size(); first += d_length) {
        d_energies.push_back(dsp::energy_of(&d_voice.samples[first], d_length));
        d_audible = std::max(d_audible, audible_share * d_energies.back());
    }
}

bool speech::may_hold_data() const
{
    for (size_t n = 0; n + steady_frames <= d_energies.size(); ++n)
        if (d_energies[n] > d_audible && is_steady(&d_energies[n], steady_frames, steady_ratio))
            return true;
    return d_has_low_tones;
}

bool speech::has_syllables() const
{
    std::vector<float> voiced;
    for (size_t n = 1; n < d_energies.size() && !d_has_low_tones; ++n)
        if (d_energies[n] > d_audible && !is_steady(&d_energies[n - 1], 2, steady_ratio) &&
            is_voiced(&d_voice.samples[n * d_length], d_length, d_voice.rate_hz))
            voiced.push_back(d_energies[n]);
    return voiced.size() >= least_voiced_frames &&
           !is_steady(voiced.data(), voiced.size(), least_loudness_ratio);
}

} // namespace gr::skystation::sound
