// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/modem.h"
#include "dsp/snr_limit.h"
#include "framing/deframer.h"
#include "modems/search.h"
#include "spectrum/symbol_fit.h"

#include <gnuradio/skystation/transmitter.h>

#include <memory>

//! The modems. Modes' names, the receivers, the transmitters and `scan` all come from here.
namespace gr::skystation::modems {

constexpr double lowest_baud = 30, highest_baud = 10e6;
//! The name of the framing that stands for all of them.
inline const std::string any_framing = "auto";

//! The samples that a demodulator is to be given.
struct input {
    double rate_hz;
    bool is_iq;
    double search_hz = 0; //!< The signal is this near to its usual place; 0 is the modem's choice.
    //! Given if the signal was cut out of such a band. It then lies at 0 Hz in IQ, free of clicks.
    std::optional<spectrum::view> cut_from{};
    int antennas = 1;
};

//! What a stretch of signal may be.
struct hypothesis {
    transmitter sender;
    spectrum::clock_line clock; //!< Its evidence orders the hypotheses before they are fitted.
    spectrum::symbol_fit fit{}; //!< Its frequency is counted in the observation.
    //! It is worth trying although nothing shows its clock, since only its demodulator can.
    bool needs_no_clock = false;
};

//! One modulation. Its methods throw std::invalid_argument where the samples cannot carry it.
class modem {
public:
    struct facts {
        std::string name;          //!< It begins the names of its modes.
        std::string label;         //!< People know it by this.
        std::string usual_framing; //!< A name without a suffix means it.
        //! It deals with carriers in its band, so none is taken out before it.
        bool rejects_carriers = false;
        //! It follows fading that differs over its band, and takes both antennas as they are.
        bool equalises = false;
    };

    explicit modem(facts given) : about(std::move(given)) {}
    virtual ~modem() = default;
    const facts about;

    //! Reads a mode's name, if it is this modem's. Most are the modem's name, a baud rate, and
    //! perhaps a hyphen and a framing.
    virtual std::optional<transmitter> parse(const std::string& name) const;
    //! The name of a mode, up to its framing.
    virtual std::string stem(const transmitter& sender) const;
    //! Whether another modem's transmitter, with its framing, is better known by this one's name.
    virtual bool is_known_as(const transmitter&) const { return false; }
    //! The keys that a framing usually takes on this modulation.
    virtual std::map<std::string, std::string> options_for(const std::string& framing) const;

    //! How many of the framing's bits it sends in a second.
    virtual double bit_rate(const transmitter& sender) const { return sender.baud; }
    //! The width of the band that holds nearly all of its power.
    virtual double width_hz(const transmitter& sender) const = 0;
    //! Whether a signal of this width may be that transmitter's.
    virtual bool may_be(const transmitter& sender, double width_hz) const;
    //! Whether its audio is an FM receiver's, rather than a piece of the band as SSB gives it.
    virtual bool is_fm(const transmitter&) const { return false; }

    virtual std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter& sender,
                                                               const input& from,
                                                               dsp::snr_limit weakest) const = 0;
    //! Audio is the real part. A modem that makes the frames itself has a block instead.
    virtual std::unique_ptr<dsp::modulator> make_modulator(const transmitter& sender,
                                                           double rate_hz, bool is_iq) const;

    //! Only a modem that makes the frames itself has one. It reads them from the runs.
    virtual framing::finder_factory own_framing() const { return {}; }

    //! Only a modem whose signals no spectrogram shows has one, in place of a demodulator. It seeks
    //! the transmitter that it is told of, or else any that is worth seeking in this input.
    virtual std::unique_ptr<search> make_search(const transmitter* /*told*/, const input&) const
    {
        return nullptr;
    }

    //! What reads a framing from this modem's bits, which may need more than either polarity.
    virtual framing::finder_factory finder_around(framing::finder_factory of_framing) const
    {
        return of_framing;
    }

    //! The transmitters of this kind that cheap features of a signal suggest.
    virtual std::vector<hypothesis> propose(spectrum::observation& seen) const = 0;
    //! Demodulates the signal as proposed, and measures how much of it the symbols explain. It may
    //! correct the transmitter too.
    virtual void fit(spectrum::observation&, hypothesis&) const {}
    //! Takes the steps of a retuned receiver out of a cut signal, and says whether it found any.
    virtual bool remove_steps(const transmitter&, spectrum::series&) const { return false; }

protected:
    //! One for each line, with any framing.
    std::vector<hypothesis> hypotheses(const std::vector<spectrum::clock_line>& lines) const;
};

const std::vector<const modem*>& all();
const modem& modem_of(const transmitter& sender);

//! What a name such as `bpsk1200` or `fsk9600-ax100` stands for.
transmitter parse(const std::string& name);
//! The name of the mode that is most like this transmitter.
std::string name_of(const transmitter& sender);
//! Whether one demodulator would serve for both.
bool is_same_signal(const transmitter& one, const transmitter& other);

} // namespace gr::skystation::modems
