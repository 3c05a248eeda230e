// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/modem.h"

#include "modems/lora/names.h"
#include "modems/lora/receiver.h"

namespace gr::skystation::lora {
namespace {

constexpr double least_blind_rate_hz =
    2 * narrowest_blind_hz; // A sound card's band is passed over.
constexpr int usual_spreading = 10;

//! A name may end in a number that tells it from another transmitter's.
settings settings_of(const transmitter& sender)
{
    const std::optional<settings> named = parse_name(sender.name.substr(0, sender.name.find('#')));
    dsp::require(named.has_value(), "LoRa's settings are in its name, such as lora125000-sf10");
    return *named;
}

//! The chirps sweep as far as the deviation. What a name leaves open counts as the widest.
transmitter transmitter_of(const std::string& name, settings sent)
{
    sent.bandwidth_hz = sent.bandwidth_hz ? sent.bandwidth_hz : widest_blind_hz;
    sent.spreading = sent.spreading ? sent.spreading : usual_spreading;
    transmitter sender{name, "lora", 1 / sent.symbol_s()};
    sender.deviation_hz = sent.bandwidth_hz / 2;
    return sender;
}

class packet_search : public modems::search {
public:
    packet_search(const settings& sought, const modems::input& from)
        : d_receiver(sought, from.rate_hz, from.search_hz)
    {
    }

    void push(const sample* samples, size_t count, bool may_guess,
              std::vector<sighting>& found) override
    {
        news heard;
        d_receiver.push(samples, count, may_guess, heard);
        pass_on(heard, found);
    }

    void flush(std::vector<sighting>& found) override
    {
        news heard;
        d_receiver.flush(heard);
        pass_on(heard, found);
    }

    bool signal_present() const override { return d_receiver.is_reading(); }

private:
    static void pass_on(const news& heard, std::vector<sighting>& found)
    {
        for (const packet& one : heard.begun)
            found.push_back(sighting_of(one, sighting::begun));
        for (const packet& one : heard.ended)
            found.push_back(
                sighting_of(one, one.payload ? sighting::decoded : sighting::undecoded));
    }

    static sighting sighting_of(const packet& heard, decltype(sighting::state) state)
    {
        sighting seen{state, transmitter_of(stem_of(heard.sent), heard.sent), {}};
        seen.sender.options = describe(heard.sent);
        framing::frame& frame = seen.frame;
        frame.start_s = heard.start_s;
        frame.end_s = heard.end_s;
        frame.baud = seen.sender.baud;
        frame.snr_db = heard.snr_db;
        frame.freq_hz = heard.freq_hz;
        frame.mode = seen.sender.name;
        if (const auto& payload = heard.payload) {
            using framing::check;
            frame.data = payload->data;
            frame.repaired_bits = payload->corrected_bits;
            frame.checked = !heard.sent.has_crc         ? check::unchecked
                            : !payload->is_first_choice ? check::repaired
                            : payload->corrected_bits   ? check::corrected
                                                        : check::clean;
        }
        return seen;
    }

    receiver d_receiver;
};

class chirps : public modems::modem {
public:
    chirps() : modem({"lora", "LoRa", ""}) {}

    std::optional<transmitter> parse(const std::string& name) const override
    {
        const std::optional<settings> named = parse_name(name);
        return named ? std::optional(transmitter_of(name, *named)) : std::nullopt;
    }

    std::string stem(const transmitter& sender) const override
    {
        return stem_of(settings_of(sender));
    }

    double width_hz(const transmitter& sender) const override
    {
        return 2 * transmitter_of(sender.name, settings_of(sender)).deviation_hz;
    }

    bool may_be(const transmitter&, double) const override { return false; }
    std::vector<modems::hypothesis> propose(spectrum::observation&) const override { return {}; }

    std::unique_ptr<dsp::demodulator> make_demodulator(const transmitter&, const modems::input&,
                                                       dsp::snr_limit) const override
    {
        throw std::invalid_argument("LoRa gives packets and no bits; use the LoRa Receiver");
    }

    std::unique_ptr<modems::search> make_search(const transmitter* told,
                                                const modems::input& from) const override
    {
        if (!told && !(from.is_iq && from.rate_hz >= least_blind_rate_hz))
            return nullptr;
        dsp::require(from.is_iq, "LoRa needs IQ, and this is audio");
        return std::make_unique<packet_search>(told ? settings_of(*told) : settings(), from);
    }
};

} // namespace

const modems::modem& modem()
{
    static const chirps one;
    return one;
}

} // namespace gr::skystation::lora
