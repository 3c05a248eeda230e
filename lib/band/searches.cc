// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/searches.h"

namespace gr::skystation::band {

searches::searches(const policy& rules, const modems::input& from) : d_rules(rules)
{
    for (const mode& told : rules.told)
        if (auto search = told.modem().make_search(&told.sender, from))
            d_running.push_back({std::move(search), told.sender.name});
    for (const modems::modem* modem : modems::all())
        if (auto search = rules.is_blind ? modem->make_search(nullptr, from) : nullptr)
            d_running.push_back({std::move(search), ""});
}

void searches::update(const spectrum::spectrogram& source, bool is_last, findings& found)
{
    for (const running& one : d_running) {
        std::vector<modems::search::sighting> sightings;
        if (is_last)
            one.search->flush(sightings);
        else
            one.search->push(source.samples(), source.sample_count(),
                             d_rules.may_guess || !one.sought_as.empty(), sightings);
        for (modems::search::sighting& seen : sightings)
            pass_on(one, seen, found);
    }
}

bool searches::signal_present() const
{
    return std::any_of(d_running.begin(), d_running.end(),
                       [](const running& one) { return one.search->signal_present(); });
}

void searches::pass_on(const running& source, modems::search::sighting& seen, findings& found) const
{
    heard_frame heard{std::move(seen.frame), seen.sender,
                      source.sought_as.empty() ? seen.sender.name : source.sought_as};
    const bool is_refused =
        heard.frame.checked == framing::check::repaired && !d_rules.options.repair_patterns;
    if (seen.state == seen.begun) {
        found.explanations.push_back(explanation_of(heard, d_rules.is_iq));
    } else if (seen.state == seen.undecoded || is_refused) {
        found.signals.push_back(
            {heard.when(), band_of(seen.sender, heard.frame.freq_hz, d_rules.is_iq),
             heard.frame.snr_db, seen.sender.modulation, seen.sender.baud, 0, seen.sender});
    } else {
        heard.power = dsp::from_db(heard.frame.snr_db); // This tells it from its mirror image.
        found.frames.push_back(std::move(heard));
    }
}

} // namespace gr::skystation::band
