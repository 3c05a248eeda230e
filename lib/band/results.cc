// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/results.h"

#include "modems/registry.h"

namespace gr::skystation::band {

void results::take_soft_results(results& other)
{
    move_onto(soft_frames, other.soft_frames);
    move_onto(constellations, other.constellations);
    move_onto(passages, other.passages);
    move_onto(soft_runs, other.soft_runs);
}

span band_of(const transmitter& sender, double centre_hz, bool is_iq)
{
    const modems::modem& modem = modems::modem_of(sender);
    if (!is_iq && modem.is_fm(sender)) // An FM receiver hears one signal at a time.
        return {-INFINITY, INFINITY};
    return spectrum::span_around(centre_hz, modem.width_hz(sender));
}

span shown_band(const transmitter& sender, double centre_hz, bool is_iq)
{
    const span filled = band_of(sender, centre_hz, is_iq);
    if (std::isfinite(filled.low_hz))
        return filled;
    return spectrum::span_around(centre_hz, (centre_hz ? 2 : 1) * sender.baud);
}

explanation explanation_of(const heard_frame& heard, bool is_iq)
{
    return {heard.when(), band_of(heard.sender, heard.frame.freq_hz, is_iq), heard.sender.baud,
            true};
}

} // namespace gr::skystation::band
