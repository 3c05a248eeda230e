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

//! Finders side by side, each of which may have a name to put on its frames.
class several_finders : public finder {
public:
    void add(std::unique_ptr<finder> one, const std::string& name)
    {
        d_finders.emplace_back(std::move(one), name);
    }

    void push(const dsp::soft_run& run, std::vector<frame>& frames) override
    {
        each(frames, [&](finder& one) { one.push(run, frames); });
    }

    void push(const uint8_t* bits, size_t count, double bit_s, std::vector<frame>& frames) override
    {
        each(frames, [&](finder& one) { one.push(bits, count, bit_s, frames); });
    }

    void end_batch(size_t patterns, duplicate_filter& heard, std::vector<frame>& frames) override
    {
        each(frames, [&](finder& one) { one.end_batch(patterns, heard, frames); });
    }

    void flush(std::vector<frame>& frames) override
    {
        each(frames, [&](finder& one) { one.flush(frames); });
    }

private:
    template <typename Call>
    void each(std::vector<frame>& frames, Call call)
    {
        for (auto& [one, name] : d_finders) {
            size_t next = frames.size();
            call(*one);
            for (; next < frames.size() && !name.empty(); ++next)
                frames[next].framing = name;
        }
    }

    std::vector<std::pair<std::unique_ptr<finder>, std::string>> d_finders;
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
                                                         {"IL2P", make_il2p}});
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
        dsp::require(!frame.empty() && frame.size() <= most_bytes(),
                     "a frame of " + std::to_string(frame.size()) + " bytes does not fit " + name +
                         ", which holds 1 to " + std::to_string(most_bytes()));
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
        auto all = std::make_unique<several_finders>();
        if (!plan->lanes.empty())
            all->add(std::make_unique<packet_finder>(plan), "");
        for (bool scrambled : hdlc_scramblings)
            all->add(std::make_unique<hdlc_finder>(scrambled), scrambled ? "g3ruh" : "plain");
        return all;
    };
}

} // namespace gr::skystation::framing
