// SPDX-License-Identifier: GPL-3.0-or-later
// Descriptions, and runs of LLRs for them. Some hold true packets, which chance would never make.
#include "framing/any.h"

#include <cstdlib>
#include <fuzzer/FuzzedDataProvider.h>
#include <optional>

using namespace gr::skystation;

namespace {

const char* const keys[] = {"sync",
                            "preamble",
                            "gap_bytes",
                            "line_code",
                            "frame_size",
                            "padding",
                            "header_bytes",
                            "length_at",
                            "length_bytes",
                            "length_order",
                            "length_extra",
                            "scrambler",
                            "bit_order",
                            "crc",
                            "crc_order",
                            "crc_from",
                            "crc_initial",
                            "reed_solomon",
                            "rs_basis",
                            "rs_parity",
                            "rs_interleaving",
                            "convolutional",
                            "precoding",
                            "callsign",
                            "trailer",
                            "crc_width",
                            "crc_polynomial",
                            "crc_reflected",
                            "rs_first_root",
                            "scrambler_polynomial",
                            "scrambler_seed",
                            "scrambler_sequence",
                            "scrambler_from",
                            "spacecraft_id",
                            "map_id",
                            "coding"};
const char* const words[] = {"none",
                             "CCSDS",
                             "CC11xx",
                             "CRC-32",
                             "DVB",
                             "dual",
                             "little",
                             "LSB",
                             "PN9",
                             "differential",
                             "NRZI",
                             "G3RUH Manchester",
                             "NASA-DSN uninverted",
                             "2DD4",
                             "x^9+x^5+1",
                             "false"};

std::optional<framing::scheme> any_scheme(FuzzedDataProvider& input)
{
    framing::description options;
    for (int count = input.ConsumeIntegralInRange(0, 6); count > 0; --count) {
        std::string& value = options[input.PickValueInArray(keys)];
        if (const int kind = input.ConsumeIntegralInRange(0, 4); kind < 2)
            value = input.PickValueInArray(words);
        else
            value = kind < 4 ? std::to_string(input.ConsumeIntegral<uint8_t>())
                             : input.ConsumeRandomLengthString(20);
    }
    const auto& all = framing::catalogue();
    try {
        return framing::scheme(all[input.ConsumeIntegralInRange<size_t>(0, all.size() - 1)].name,
                               options);
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
}

fec::llrs damaged_burst(FuzzedDataProvider& input, const framing::scheme& scheme)
{
    auto payload = input.ConsumeBytes<uint8_t>(input.ConsumeIntegralInRange(0, 40));
    payload.resize(
        input.ConsumeIntegralInRange<size_t>(1, std::min<size_t>(scheme.most_bytes(), 1100)), 0x41);
    if (!scheme.refusal_of(payload).empty())
        payload = {0x41};
    fec::llrs llrs;
    for (uint8_t bit : scheme.burst({payload}, 4, 1))
        llrs.push_back(bit ? 100 : -100);
    for (int flaws = input.ConsumeIntegralInRange(0, 20); flaws > 0; --flaws) {
        const auto first = input.ConsumeIntegralInRange<size_t>(0, llrs.size() - 1);
        const float factor =
            input.PickValueInArray({0.0f, -1.0f, -0.01f, 3e36f, 1e-44f, INFINITY, NAN});
        for (size_t n = first, end = first + input.ConsumeIntegralInRange(1, 40);
             n < std::min(end, llrs.size()); ++n)
            llrs[n] *= factor;
    }
    if (input.ConsumeBool())
        llrs.resize(input.ConsumeIntegralInRange<size_t>(0, llrs.size()));
    return llrs;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider input(data, size);
    const auto scheme = any_scheme(input);
    if (!scheme)
        return 0;
    const bool is_blind = input.ConsumeIntegralInRange(0, 7) == 7;
    framing::deframer deframer(is_blind ? framing::any_framing() : framing::finder_for({*scheme}));
    std::vector<framing::frame> frames;
    double time_s = 0;
    for (int runs = input.ConsumeIntegralInRange(1, 4); runs > 0; --runs) {
        dsp::soft_run run{{},
                          input.ConsumeIntegralInRange(0, 1),
                          input.ConsumeBool(),
                          input.ConsumeBool(),
                          time_s,
                          1e-3};
        if (input.ConsumeBool())
            for (int8_t level : input.ConsumeBytes<int8_t>(input.ConsumeIntegral<uint8_t>()))
                run.bits.push_back(level);
        else
            run.bits = damaged_burst(input, *scheme);
        time_s += run.bits.size() * run.bit_s;
        deframer.push(run, frames);
    }
    deframer.flush(frames);
    for (const framing::frame& one : frames)
        if (one.data.empty() || !std::isfinite(one.start_s))
            std::abort();
    return 0;
}
