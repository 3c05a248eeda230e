// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/scheme.h"

#include "framing/hdlc_finder.h"
#include "framing/packet_finder.h"

namespace gr::skystation::framing {
namespace {

constexpr size_t usual_gap_bytes = 2; // with one flag, a single error would cost two frames

const built_in& built_in_for(const std::string& name)
{
    std::vector<std::string> names;
    for (const built_in& one : catalogue()) {
        names.push_back(one.name);
        for (const std::string& other : one.satyaml_names)
            if (is_same_name(name, other))
                return one;
    }
    return catalogue()[settings::index_in("framing", name, names)];
}

//! Finders side by side.
struct several_finders : finder {
    std::vector<std::unique_ptr<finder>> all;

    void push(const dsp::soft_run& run, findings& found) override
    {
        for (const auto& one : all)
            one->push(run, found);
    }

    void push(const uint8_t* bits, size_t count, double bit_s, findings& found) override
    {
        for (const auto& one : all)
            one->push(bits, count, bit_s, found);
    }

    void flush(findings& found) override
    {
        for (const auto& one : all)
            one->flush(found);
    }

    bool is_reading(double time_s, double now_s) const override
    {
        return std::any_of(all.begin(), all.end(),
                           [&](const auto& one) { return one->is_reading(time_s, now_s); });
    }
};

} // namespace

scheme::scheme(const std::string& framing, const description& given) : options(given)
{
    const built_in& base = built_in_for(framing);
    name = base.name;
    description all = options;
    all.insert(base.keys.begin(), base.keys.end());
    settings keys(all);
    // SatYAML files give these to framings that have no use for them.
    keys.text("frame_size");
    keys.text("callsign");

    contents = keys.text("contents", "unknown");
    line_code = line::read(keys);
    preamble = keys.pattern("preamble", 4, 64, "AA");
    gap_bytes = keys.number("gap_bytes", 0, 1000, usual_gap_bytes);
    const auto make =
        keys.choice<codec_ptr (*)(settings&)>("layout", {{"packet", make_packet},
                                                         {"HDLC", nullptr},
                                                         {"GomSpace", make_gomspace},
                                                         {"USP", make_usp},
                                                         {"NGHam", make_ngham},
                                                         {"AO-40", make_ao40},
                                                         {"Mobitex", make_mobitex},
                                                         {"SanoSat", make_sanosat},
                                                         {"FX.25", make_fx25},
                                                         {"Astrocast", make_astrocast},
                                                         {"IL2P", make_il2p},
                                                         {"CLTU", make_cltu},
                                                         {"S-NET", make_snet},
                                                         {"Fox", make_fox},
                                                         {"HADES", make_hades}});
    packets = make ? make(keys) : nullptr;
    has_hdlc = !make || make == make_fx25;
    if (has_hdlc &&
        (!line_code.is_differential || !line_code.is_inverted || line_code.is_manchester))
        settings::refuse("line_code", "HDLC needs NRZI, with or without G3RUH, and nothing else");
    weakest_snr_db =
        (packets ? packets->weakest_snr_db() : uncoded_snr_db) - (line_code.is_manchester ? 3 : 0);
    keys.refuse_the_rest();
}

size_t scheme::most_bytes() const { return packets ? packets->most_bytes() : max_frame_bytes; }

std::string scheme::refusal_of(const bytes& frame) const
{
    if (frame.empty() || frame.size() > most_bytes())
        return "a frame of " + std::to_string(frame.size()) + " bytes does not fit " + name +
               ", which holds 1 to " + std::to_string(most_bytes());
    return packets ? packets->refusal_of(frame) : "";
}

bits scheme::sync_bits() const
{
    const auto words = packets ? packets->sync_words() : std::vector<sync_word>();
    const bool is_fixed = words.size() == 1 && words[0].stride == 1 && !line_code.is_g3ruh;
    return is_fixed ? line_code.encode(words[0].symbols) : bits();
}

bits scheme::preamble_of(size_t count) const
{
    bits sent;
    while (sent.size() < 8 * count)
        fec::append(sent, preamble);
    return sent;
}

bits scheme::burst(const std::vector<bytes>& frames, size_t lead_bytes, size_t tail_bytes) const
{
    bits sent;
    for (const bytes& frame : frames) {
        const std::string refusal = refusal_of(frame);
        dsp::require(refusal.empty(), refusal);
        fec::append(sent, preamble_of(sent.empty() ? lead_bytes : gap_bytes));
        fec::append(sent, packets ? packets->encode(frame) : stuffed(frame));
    }
    fec::append(sent, preamble_of(tail_bytes));
    return line_code.encode(sent);
}

finder_factory finder_for(const std::vector<scheme>& schemes, bool is_blind)
{
    const auto plan = std::make_shared<const search_plan>(schemes, is_blind);
    std::set<bool> hdlc_scramblings;
    for (const scheme& one : schemes)
        if (one.has_hdlc)
            hdlc_scramblings.insert(one.line_code.is_g3ruh);
    return [=] {
        auto finders = std::make_unique<several_finders>();
        if (!plan->lanes.empty())
            finders->all.push_back(std::make_unique<packet_finder>(plan));
        for (bool scrambled : hdlc_scramblings)
            finders->all.push_back(std::make_unique<hdlc_finder>(
                hdlc_kind{scrambled, scrambled ? "g3ruh" : "plain", is_blind}));
        return finders;
    };
}

} // namespace gr::skystation::framing
