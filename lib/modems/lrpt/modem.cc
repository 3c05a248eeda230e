// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lrpt/modem.h"

#include "fec/convolutional.h"
#include "framing/scheme.h"
#include "modems/lrpt/interleaver.h"
#include "modems/psk/modem.h"
#include "modems/psk/modulator.h"

#include <random>

namespace gr::skystation::lrpt {
namespace {

using psk::keying;

constexpr double plain_baud = 72000, interleaved_baud = 80000, rolloff = 0.6;

const framing::description frame_keys{
    {"frame_size", "892"}, {"rs_basis", "conventional"}, {"rs_interleaving", "4"}};

bool has_baud(double baud, double nominal_baud)
{
    return std::abs(baud / nominal_baud - 1) < spectrum::same_rate;
}

//! The inner code runs on without a break, so it is the modulator's and no part of the framing.
transmitter sender_at(const std::string& name, double baud)
{
    framing::description keys = frame_keys;
    // Alternating bits would leave the code as a few tones, with no clock.
    keys.insert({{"gap_bytes", "0"}, {"preamble", "FF480EC09A0D70BC"}});
    return {name, "lrpt", baud, "ccsds-rs", keys};
}

class modulator : public dsp::modulator {
public:
    modulator(double sample_rate_hz, double baud) : d_keyer(sample_rate_hz, baud, true, rolloff)
    {
        if (has_baud(baud, interleaved_baud))
            d_interleaver.emplace();
    }

    void push(const uint8_t* bits, size_t count, std::vector<dsp::sample>& samples) override
    {
        const unsigned before = d_history;
        fec::bits precoded(count), sent;
        for (size_t n = 0; n < count; ++n) {
            precoded[n] = (bits[n] ^ d_history) & 1;
            d_history = d_history << 1 | precoded[n];
        }
        fec::bits coded = fec::ccsds_uninverted_code.encode(precoded, before);
        if (d_interleaver)
            d_interleaver->push(coded, sent);
        else
            sent = std::move(coded);
        d_keyer.push(sent.data(), sent.size(), samples);
    }

    //! Random bits push the last frames out of the interleaver.
    void finish(std::vector<dsp::sample>& samples) override
    {
        fec::bits filler(d_interleaver ? span_bits / 2 : 0);
        std::generate(filler.begin(), filler.end(), [&] { return d_random() & 1; });
        push(filler.data(), filler.size(), samples);
        d_keyer.finish(samples);
        if (d_interleaver)
            d_interleaver.emplace();
    }

private:
    psk::modulator d_keyer;
    std::optional<interleaver> d_interleaver;
    unsigned d_history = 0;
    std::mt19937 d_random{1};
};

//! Each form's demodulator is a detector, and gives bits only for a signal of that form.
struct every_form : dsp::demodulator {
    std::vector<std::unique_ptr<dsp::demodulator>> forms;

    using dsp::demodulator::push;
    void push(const dsp::sample* samples, size_t count, std::vector<dsp::soft_run>& runs) override
    {
        for_each(runs, [&](dsp::demodulator& one) { one.push(samples, count, runs); });
    }

    void flush(std::vector<dsp::soft_run>& runs) override
    {
        for_each(runs, [&](dsp::demodulator& one) { one.flush(runs); });
    }

    bool signal_present() const override
    {
        return std::any_of(forms.begin(), forms.end(),
                           [](const auto& one) { return one->signal_present(); });
    }

    template <class Call>
    void for_each(std::vector<dsp::soft_run>& runs, Call call)
    {
        for (size_t form = 0, n = runs.size(); form < forms.size(); ++form)
            for (call(*forms[form]); n < runs.size(); ++n)
                runs[n].detector = static_cast<int>(form);
    }
};

class lrpt_modem : public modems::modem {
public:
    lrpt_modem() : modem({"lrpt", "QPSK", "ccsds-rs"}) {}

    std::optional<transmitter> parse(const std::string& name) const override
    {
        if (name != "lrpt" && name != "lrpt80k")
            return {};
        return sender_at(name, name == "lrpt" ? plain_baud : interleaved_baud);
    }

    std::string stem(const transmitter& sender) const override
    {
        return has_baud(sender.baud, interleaved_baud) ? "lrpt80k" : "lrpt";
    }

    bool is_known_as(const transmitter& sender) const override
    {
        const auto is_given = [&](const auto& key) {
            const auto given = sender.options.find(key.first);
            return given != sender.options.end() && given->second == key.second;
        };
        return (sender.modulation == "qpsk" || sender.modulation == "oqpsk") &&
               has_baud(sender.baud, plain_baud) && sender.framing == "ccsds" &&
               std::all_of(frame_keys.begin(), frame_keys.end(), is_given);
    }

    //! The inner code makes a symbol of each bit, and the interleaver's markers take the rest.
    double bit_rate(const transmitter&) const override { return plain_baud; }

    double width_hz(const transmitter& sender) const override
    {
        return sender.baud * (1 + rolloff);
    }

    std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter& sender,
                                                       const modems::input& from,
                                                       dsp::snr_limit) const override
    {
        dsp::require(from.is_iq, "it needs IQ, since no radio's audio is wide enough");
        auto made = std::make_unique<every_form>();
        const auto add = [&](keying kind, double baud) {
            auto form = psk::make_demodulator(kind, baud, from);
            if (baud == interleaved_baud)
                form = std::make_unique<deinterleaver>(std::move(form));
            made->forms.push_back(std::move(form));
        };
        if (from.rate_hz == plain_baud || from.rate_hz == interleaved_baud) {
            add(keying::qpsk, from.rate_hz); // These are soft symbols.
            return made;
        }
        for (keying kind : {keying::oqpsk, keying::qpsk}) {
            add(kind, interleaved_baud);
            if (!has_baud(sender.baud, interleaved_baud))
                add(kind, plain_baud);
        }
        return made;
    }

    std::unique_ptr<dsp::modulator> make_modulator(const transmitter& sender, double rate_hz,
                                                   bool is_iq) const override
    {
        dsp::require(is_iq, "it needs IQ, since no radio's audio is wide enough");
        return std::make_unique<modulator>(rate_hz, sender.baud);
    }

    //! The first M2 had no precoder.
    framing::finder_factory finder_around(framing::finder_factory) const override
    {
        framing::description plain = frame_keys;
        plain["convolutional"] = "CCSDS uninverted";
        framing::description precoded = plain;
        precoded["precoding"] = "differential";
        return psk::in_any_arrangement(framing::finder_for({framing::scheme("ccsds", precoded),
                                                            framing::scheme("ccsds", plain)}),
                                       keying::oqpsk);
    }

    //! The modems for QPSK and OQPSK propose it.
    std::vector<modems::hypothesis> propose(spectrum::observation&) const override { return {}; }
};

} // namespace

const modems::modem& modem()
{
    static const lrpt_modem one;
    return one;
}

std::optional<transmitter> interleaved_sender(const psk::symbols& read)
{
    if (!has_baud(read.baud, interleaved_baud) ||
        !find_marker(reinterpret_cast<const float*>(read.values.data()), 2 * read.values.size()))
        return {};
    return sender_at("lrpt80k", interleaved_baud);
}

} // namespace gr::skystation::lrpt
