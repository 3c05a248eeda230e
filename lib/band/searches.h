// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/detected_signals.h"

namespace gr::skystation::band {

//! Runs the searches of those modems that find their own signals in the whole input.
class searches {
public:
    //! If it is blind, every modem that has a search for this input runs it.
    searches(const policy& rules, const modems::input& from);

    //! What they find is explained to `detected`. Signals that give no frame go to `list`.
    void push(const dsp::sample* samples, size_t count, detected_signals& detected, survey& list,
              results& found);
    void flush(detected_signals& detected, survey& list, results& found);
    bool signal_present() const;

private:
    struct running {
        std::unique_ptr<modems::search> search;
        std::string sought_as; //!< It is empty for a blind search.
    };

    void pass_on(const running& source, detected_signals& detected, survey& list, results& found);

    const policy& d_rules;
    std::vector<running> d_running;
    std::vector<modems::search::sighting> d_sightings;
};

} // namespace gr::skystation::band
