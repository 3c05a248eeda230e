// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/resampler.h"
#include "sound/discriminator.h"
#include "spectrum/cutter.h"
#include "sstv/sync_finder.h"

namespace gr::skystation::sstv {

//! Listens at one place in a band, and passes on its baseband for as long as that holds SSTV.
class listener {
public:
    enum class kind {
        audio,    //!< The input is a receiver's audio.
        fm,       //!< It follows the carrier's drift.
        sideband, //!< It may be either sideband, and the dial is unknown.
    };

    listener(uint64_t id, kind what, const spectrum::spectrogram& source, double centre_hz);

    //! Takes the blocks up to the latest row.
    void update(std::vector<passage>& found);
    void close(bool is_ousted, std::vector<passage>& found);

    const uint64_t id;
    const kind what;
    double needed_s; //!< The band last had a signal for it at this time.

    spectrum::span band() const;
    //! How far it has moved from where it began.
    double drift_hz() const { return std::abs(d_cutter.centre_hz() - d_first_centre_hz); }
    //! Whether it is passing its baseband on, as it does through a fade.
    bool is_open() const { return d_is_open; }
    //! Whether it saw sync pulses when it last looked.
    bool is_locked() const { return d_sightings > 0 && d_is_open; }
    //! Whether they were still coming then, and not only fading from the folds.
    bool is_receiving() const { return is_locked() && !d_is_fading; }
    //! The highest power of its channel in any second, or 0 while it sees no sync pulses.
    float pulsing_power() const { return d_sightings > 0 ? d_peak_power : 0; }
    //! Whether its FM has lately been speech, which it is well placed to hear.
    bool hears_speech() const { return d_hears_speech; }
    //! Whether its audio has been loud and even for the last few rows, as that of data is.
    bool is_steady() const;

private:
    void demodulate();
    void listen_for_speech();
    void look(std::vector<passage>& found);
    void pass_on(std::optional<sighting> seen, bool is_last, std::vector<passage>& found);
    double end_s() const { return d_start_s + d_count / baseband_rate_hz; }

    const spectrum::spectrogram& d_source;
    spectrum::cutter d_cutter;
    int64_t d_next_block;
    double d_start_s, d_first_centre_hz;
    sound::discriminator d_discriminator;
    double d_slew_hz_s = 0, d_turns = 0;
    dsp::resampler<dsp::sample> d_resampler;
    sync_finder d_finder;
    std::vector<dsp::sample> d_cut, d_held, d_recent_audio;
    std::vector<float> d_audio;
    std::array<float, 3> d_row_powers{}; // They are those of the latest audio.
    int64_t d_count = 0;
    double d_looked_s, d_seen_s = 0, d_spoken_s = -INFINITY;
    int d_sightings = 0; // So many looks in a row have seen pulses.
    double d_opened_s = 0;
    bool d_is_open = false, d_is_fading = false, d_hears_speech = false;
    float d_contrast = 0, d_peak_power = 0;
    double d_energy = 0; // It is the channel's since the last look, as power times seconds.
};

} // namespace gr::skystation::sstv
