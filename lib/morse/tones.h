// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "morse/spectrogram.h"

namespace gr::skystation::morse {

//! A tone's course through a spectrogram, with one value for each row.
struct tone {
    std::vector<uint16_t> bins;
    std::vector<float> envelope; //!< It is in units of its bin's floor.
    float noise;                 //!< The rms amplitude of the band's noise.
};

//! Takes the tones out of a spectrogram, the strongest first.
class tone_finder {
public:
    explicit tone_finder(spectrogram& spectra);

    //! The course that gathers the most amplitude, by the Viterbi algorithm. Moving by one hertz
    //! costs as much as `stiffness_s_per_hz` of a mark brings.
    tone strongest(double stiffness_s_per_hz) const;
    //! Erases a tone with its key clicks.
    void remove(const tone& found);

private:
    float level(size_t row, size_t bin) const
    {
        return d_spectra.amplitude(row, bin) * d_gains[bin];
    }
    void measure_marks();

    spectrogram& d_spectra;
    std::vector<float> d_gains; // They bring each bin's noise, or its steady carrier, to 1.
    float d_noise, d_mark_level = 1;
};

template <typename Value>
Value quantile(std::vector<Value> values, double share)
{
    const auto chosen = values.begin() + static_cast<ptrdiff_t>(share * (values.size() - 1));
    std::nth_element(values.begin(), chosen, values.end());
    return *chosen;
}

} // namespace gr::skystation::morse
