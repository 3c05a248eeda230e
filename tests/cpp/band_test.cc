// SPDX-License-Identifier: GPL-3.0-or-later
// How long the band receiver's attempts run, with a demodulator that only counts its samples.
#include "band/attempts.h"

#include <doctest/doctest.h>

using namespace gr::skystation;

namespace {

constexpr size_t rate_hz = 1000;

//! Gives a run at the end of each second.
struct counting_demodulator : dsp::demodulator {
    explicit counting_demodulator(size_t& count) : taken(count) {}

    using dsp::demodulator::push;
    void push(const dsp::sample*, size_t count, std::vector<dsp::soft_run>& runs) override
    {
        for (; count; --count)
            if (++taken % rate_hz == 0)
                runs.emplace_back().start_s = taken / rate_hz - 1;
    }
    void flush(std::vector<dsp::soft_run>&) override {}
    bool signal_present() const override { return true; }

    size_t& taken;
};

//! Finds a frame in every run.
struct sure_finder : framing::finder {
    explicit sure_finder(uint8_t byte) : data{byte} {}

    void push(const dsp::soft_run& run, framing::findings& found) override
    {
        found.list.emplace_back().heard = {data, run.start_s, run.start_s + 1};
    }
    void push(const uint8_t*, size_t, double, framing::findings&) override {}

    framing::bytes data;
};

band::waveform waveform_of(const std::string& mode, uint8_t frame, size_t& taken)
{
    return {"fsk",
            100,
            [&](double, auto) { return std::make_unique<counting_demodulator>(taken); },
            {{mode, [=] { return std::make_unique<sure_finder>(frame); }}}};
}

} // namespace

TEST_CASE("an attempt runs on only while its frames are news")
{
    band::tape tape(rate_hz, 0);
    band::attempts attempts(tape, {}, rate_hz);
    size_t first = 0, repeating = 0, other = 0;
    attempts.ask(waveform_of("first", 1, first), band::excision::none, 0, 2);
    attempts.ask(waveform_of("repeating", 1, repeating), band::excision::none, 0, 2);
    attempts.ask(waveform_of("other", 2, other), band::excision::none, 0, 2);
    band::harvest results;
    for (int second = 0; second < 60; ++second) {
        tape.input().resize(tape.input().size() + rate_hz);
        attempts.run({}, 0, results);
    }
    CHECK(first == 60 * rate_hz);
    CHECK(repeating == 2 * rate_hz);
    CHECK(other == 60 * rate_hz);
}
