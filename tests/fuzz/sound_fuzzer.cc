// SPDX-License-Identifier: GPL-3.0-or-later
#include "sound/demodulator.h"
#include "sstv/sync_finder.h"

#include <cstdlib>

using namespace gr::skystation;

//! Two bytes set the scale and the modulation. The rest are samples, which repeat as lines would.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    if (size < 4)
        return 0;
    const float scale = std::ldexp(1.0f, data[0] / 2 - 110);
    std::vector<dsp::sample> samples;
    while (samples.size() < 8000)
        for (size_t n = 2; n + 1 < size; n += 2)
            samples.emplace_back(scale * (data[n] - 128), scale * (data[n + 1] - 128));

    sstv::sync_finder finder(data[1] & 4);
    finder.push(samples.data(), samples.size());
    if (const auto seen = finder.look(); seen && !std::isfinite(seen->time_s + seen->tone_hz))
        std::abort();

    sound::demodulator demodulator(static_cast<sound::modulation>(data[1] % 3), 16000);
    std::vector<float> audio;
    demodulator.push(samples.data(), samples.size(), audio);
    demodulator.flush(audio);
    if (!std::all_of(audio.begin(), audio.end(), [](float one) { return std::abs(one) < 3; }))
        std::abort();
    return 0;
}
