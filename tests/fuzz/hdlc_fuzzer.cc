// SPDX-License-Identifier: GPL-3.0-or-later
// Runs of LLRs from several detectors. Some hold true frames, which chance would never make.
#include "framing/hdlc_finder.h"
#include "framing/scheme.h"

#include <cstdlib>
#include <fuzzer/FuzzedDataProvider.h>

using namespace gr::skystation;

namespace {

std::vector<float> any_llrs(FuzzedDataProvider& input)
{
    const auto levels = input.ConsumeBytes<int8_t>(input.ConsumeIntegral<uint8_t>());
    return {levels.begin(), levels.end()};
}

std::vector<float> damaged_burst(FuzzedDataProvider& input, bool scrambled)
{
    auto data = input.ConsumeBytes<uint8_t>(input.ConsumeIntegral<uint8_t>());
    data.resize(std::max(data.size(), input.ConsumeIntegralInRange<size_t>(
                                          framing::min_frame_bytes, framing::max_frame_bytes) >>
                                          input.ConsumeIntegralInRange(0, 6)),
                'A' << 1);
    data.resize(std::max(data.size(), framing::min_frame_bytes));
    const size_t lead_flags = input.ConsumeIntegralInRange(1, 8);
    const size_t tail_flags = input.ConsumeIntegralInRange(1, 3);
    std::vector<float> llrs;
    for (uint8_t bit :
         framing::scheme(scrambled ? "g3ruh" : "plain").burst({data}, lead_flags, tail_flags))
        llrs.push_back(bit ? 100 : -100);
    for (int flaws = input.ConsumeIntegralInRange(0, 5); flaws > 0; --flaws)
        llrs[input.ConsumeIntegralInRange<size_t>(0, llrs.size() - 1)] =
            input.PickValueInArray({0.0f, 1.0f, -1.0f, 3e38f, -INFINITY, NAN});
    return llrs;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider input(data, size);
    const bool scrambled = input.ConsumeBool();
    framing::deframer deframer(framing::hdlc(scrambled));
    std::vector<framing::frame> frames;
    for (double time_s = 0; input.remaining_bytes();) {
        dsp::soft_run run;
        run.detector = input.ConsumeIntegralInRange(0, 3);
        run.continues = input.ConsumeBool();
        run.more_in_batch = input.ConsumeBool();
        run.bits = input.ConsumeBool() ? damaged_burst(input, scrambled) : any_llrs(input);
        run.bit_s = 1e-3;
        run.start_s = time_s;
        time_s += run.more_in_batch ? 0 : run.bits.size() * run.bit_s;
        deframer.push(run, frames);
    }
    for (const framing::frame& one : frames)
        if (one.data.size() < framing::min_frame_bytes ||
            one.data.size() > framing::max_frame_bytes)
            std::abort();
    return 0;
}
