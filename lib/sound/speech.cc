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
constexpr size_t least_voiced_frames = 4, least_changes = 3, steady_frames = 5;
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

speech_signs signs_of_speech(const spectrum::excerpt& audio)
{
    if (audio.rate_hz() < 2 * voice_band.high_hz ||
        audio.power_and_centre_hz(below_voice).first >
            most_low_share * audio.power_and_centre_hz(voice_band).first)
        return {};
    const auto [samples, rate_hz] = audio.band(voice_band, 1.2 * voice_band.width_hz());
    const auto length = static_cast<size_t>(frame_s * rate_hz);
    std::vector<float> energies;
    for (size_t first = 0; first + length + rate_hz / lowest_pitch_hz < samples.size();
         first += length)
        energies.push_back(dsp::energy_of(&samples[first], length));
    if (energies.size() < steady_frames)
        return {};
    const float audible = audible_share * *std::max_element(energies.begin(), energies.end());

    for (size_t n = 0; n + steady_frames <= energies.size(); ++n)
        if (energies[n] > audible && is_steady(&energies[n], steady_frames, steady_ratio))
            return {};

    std::vector<float> voiced;
    size_t changes = 0;
    for (size_t n = 0; n < energies.size(); ++n) {
        if (energies[n] > audible && is_voiced(&samples[n * length], length, rate_hz)) {
            voiced.push_back(energies[n]);
            changes += voiced.size() > 1 && !is_steady(&voiced.back() - 1, 2, steady_ratio);
        }
    }
    speech_signs signs{false, true};
    signs.has_syllables = voiced.size() >= least_voiced_frames && changes >= least_changes &&
                          !is_steady(voiced.data(), voiced.size(), least_loudness_ratio);
    return signs;
}

} // namespace gr::skystation::sound
