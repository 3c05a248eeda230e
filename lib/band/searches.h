// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band/signal_receiver.h"
#include "spectrum/spectrogram.h"

namespace gr::skystation::band {

//! Runs the searches of those modems that find their own signals in the whole input.
class searches {
public:
    //! If it is blind, every modem that has a search for this input runs it.
    searches(const policy& rules, const modems::input& from);

    //! Takes the samples of the latest row, or else the end of the stream.
    void update(const spectrum::spectrogram& source, bool is_last, findings& found);
    bool signal_present() const;

private:
    struct running {
        std::unique_ptr<modems::search> search;
        std::string sought_as; //!< It is empty for a blind search.
    };

    void pass_on(const running& source, modems::search::sighting& seen, findings& found) const;

    const policy& d_rules;
    std::vector<running> d_running;
};

} // namespace gr::skystation::band
