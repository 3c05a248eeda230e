// SPDX-License-Identifier: GPL-3.0-or-later
#include "band/identification.h"
#include "band/receiver.h"
#include "signals.h"

#include <doctest/doctest.h>

using namespace gr::skystation;
using namespace gr::skystation::band;
using namespace gr::skystation::testing;
using spectrum::peak;

namespace {

constexpr double rate_hz = 48'000;

//! Random symbols with rounded edges: of the phase, or with a deviation of the frequency.
std::vector<sample> keyed(double baud, double deviation_hz, double seconds, chance& random)
{
    const std::vector<uint8_t> bits = random.bytes(seconds * baud + 2, 2);
    std::vector<sample> samples(seconds * rate_hz);
    double turns = 0;
    for (size_t n = 0; n < samples.size(); ++n) {
        const double place = n * baud / rate_hz;
        const auto bit = static_cast<size_t>(place);
        const double onward = (1 - std::cos(dsp::pi * (place - bit))) / 2;
        const double level = 2 * (bits[bit] * (1 - onward) + bits[bit + 1] * onward) - 1;
        turns += level * deviation_hz / rate_hz;
        samples[n] = deviation_hz ? dsp::phasor(turns) : sample(level);
    }
    return samples;
}

void add(std::vector<sample>& air, const std::vector<sample>& signal, double start_s,
         double offset_hz, float gain = 1)
{
    for (size_t n = 0; n < signal.size(); ++n)
        air.at(start_s * rate_hz + n) += gain * signal[n] * dsp::phasor(offset_hz * n / rate_hz);
}

std::vector<sample> noise(double seconds, double power, chance& random)
{
    std::vector<sample> air(seconds * rate_hz);
    random.add_noise(air, power);
    return air;
}

//! The last state of each track that was seen more than once or twice, the strongest first.
std::vector<spectrum::track> tracks_in(const std::vector<sample>& air)
{
    dsp::thread_pool threads(1);
    spectrum::spectrogram rows(rate_hz);
    spectrum::tracker follower(rows, true);
    for (size_t taken = 0; taken < air.size();) {
        taken += rows.take(&air[taken], air.size() - taken);
        if (rows.is_full())
            rows.transform(threads), follower.update();
    }
    std::vector<spectrum::track> found;
    for (const spectrum::track& one : follower.tracks())
        if (one.matches > 3)
            found.push_back(one);
    std::sort(found.begin(), found.end(),
              [](const auto& one, const auto& other) { return one.power > other.power; });
    return found;
}

identification identified(std::vector<sample> air, double width_hz, chance& random)
{
    random.add_noise(air, 0.01);
    spectrum::observation seen(spectrum::view::iq, {std::move(air), rate_hz},
                               spectrum::span_around(0, width_hz), 0);
    return identify(seen);
}

framing::frame frame_at(double start_s, double freq_hz, uint8_t byte)
{
    framing::frame made{};
    made.data = {byte};
    made.start_s = start_s, made.end_s = start_s + 0.1;
    made.freq_hz = freq_hz, made.baud = 1200;
    return made;
}

} // namespace

TEST_CASE("noise makes no track, at any level")
{
    chance random(1);
    for (double power : {1e-12, 1.0, 1e8})
        CHECK(tracks_in(noise(2, power, random)).empty());
}

TEST_CASE("a burst is found with its place, its width and its time")
{
    chance random(2);
    std::vector<sample> air = noise(2, 1, random);
    add(air, keyed(2400, 0, 0.8, random), 0.7, 9000, 2);
    const std::vector<spectrum::track> found = tracks_in(air);
    REQUIRE(found.size() == 1);
    CHECK(std::abs(found[0].centre_hz - 9000) < 200);
    CHECK(found[0].width_hz == doctest::Approx(2800).epsilon(0.25));
    CHECK(std::abs(found[0].burst.begin_s - 0.7) < 0.15);
    CHECK(std::abs(found[0].burst.end_s - 1.5) < 0.15);
}

TEST_CASE("a carrier that is 80 dB stronger is one line, and hides nothing")
{
    chance random(3);
    std::vector<sample> air = noise(1.5, 1, random);
    add(air, std::vector<sample>(air.size(), 1), 0, -7013, 1e4);
    add(air, keyed(1200, 0, 1, random), 0.4, 5000);
    const std::vector<spectrum::track> found = tracks_in(air);
    REQUIRE(found.size() == 2);
    CHECK(found[0].is_line());
    CHECK(std::abs(found[0].centre_hz + 7013) < 5);
    CHECK(std::abs(found[1].centre_hz - 5000) < 150);
}

TEST_CASE("a track that has paused does not take a wider burst on its frequency for its own")
{
    chance random(7);
    std::vector<sample> air = noise(2.2, 1, random);
    add(air, keyed(1200, 0, 0.6, random), 0.6, 5000, 3);
    add(air, keyed(9600, 0, 0.59, random), 1.6, 5000, 12);
    const std::vector<spectrum::track> found = tracks_in(air);
    REQUIRE(found.size() == 2);
    CHECK(std::abs(found[0].burst.begin_s - 1.6) < 0.15);
    CHECK(std::abs(found[1].burst.end_s - 1.2) < 0.15);
}

TEST_CASE("a wide band and a narrow neighbour are not one band")
{
    for (size_t first = 300; first < 556; first += 8) {
        CAPTURE(first);
        std::vector<float> powers(2048, 1);
        std::fill_n(&powers[first], 230, 200);
        std::fill_n(&powers[first + 310], 40, 600);
        const std::vector<peak> bands = spectrum::find_bands(powers, 6);
        const auto is_the_wide_one = [&](const peak& one) {
            return std::abs(one.centre_bin - first - 115) < 15 &&
                   std::abs(one.width_bins - 230) < 30;
        };
        CHECK(std::any_of(bands.begin(), bands.end(), is_the_wide_one));
    }
}

TEST_CASE("the teeth of a comb are one group, and those of two neighbours are not")
{
    const auto groups = [](std::vector<double> bins) {
        std::vector<peak> peaks;
        for (double bin : bins)
            peaks.push_back({peak::shape::line, bin, 9, 1000, 1});
        spectrum::add_combs(peaks, 300);
        return std::vector<peak>(peaks.begin() + bins.size(), peaks.end());
    };
    const std::vector<peak> one = groups({500, 450, 550});
    REQUIRE(one.size() == 1);
    CHECK(one[0].centre_bin == 500);
    CHECK(one[0].width_bins == 109);
    CHECK(groups({500, 400, 600, 700, 300}).empty());
}

TEST_CASE("a signal is identified by its modulation and its rate")
{
    struct example {
        const char* modulation;
        double baud, deviation_hz, width_hz;
    };
    chance random(4);
    for (const example& one : {example{"bpsk", 1200, 0, 1400},
                               {"bpsk", 3100, 0, 3700},
                               {"fsk", 4800, 1500, 4800},
                               {"fsk", 2400, 1200, 3600},
                               {"fsk", 1200, 3000, 7200}}) {
        CAPTURE(one.baud);
        const identification seen =
            identified(keyed(one.baud, one.deviation_hz, 0.6, random), one.width_hz, random);
        REQUIRE(seen.confirmed());
        CHECK(seen.confirmed()->sender.modulation == one.modulation);
        CHECK(seen.confirmed()->sender.baud == doctest::Approx(one.baud).epsilon(0.002));
    }
}

TEST_CASE("noise, a tone and FM by a tone are not taken for data")
{
    chance random(5);
    std::vector<sample> by_a_tone(0.6 * rate_hz);
    for (size_t n = 0; n < by_a_tone.size(); ++n)
        by_a_tone[n] = dsp::phasor(0.4 * std::sin(dsp::two_pi * 1200 * n / rate_hz));
    CHECK_FALSE(identified(noise(0.6, 1, random), 6000, random).confirmed());
    CHECK_FALSE(identified(std::vector<sample>(0.6 * rate_hz, 1), 500, random).confirmed());
    CHECK_FALSE(identified(by_a_tone, 8400, random).confirmed());
}

TEST_CASE("a schedule gives out all that no frame explains, once")
{
    schedule books;
    books.note_burst({{1, 4}, {}});
    books.note({{2, 3}, {}, 1200, true});
    const auto before = books.next(10, 10, 1.5), after = books.next(10, 10, 1.5);
    REQUIRE((before && after));
    CHECK((before->when.begin_s == 1 && before->when.end_s == 2 && before->touches_frame));
    CHECK((after->when.begin_s == 3 && after->when.end_s == 4 && after->is_closed));
    CHECK_FALSE(books.next(10, 10, 1.5));
}

TEST_CASE("a burst that goes on is given out in stretches, each once it has settled")
{
    schedule books;
    books.note_burst({{0, 2}, {}});
    CHECK_FALSE(books.next(2, 0.5, 1));
    const auto first = books.next(2, 1.5, 1);
    REQUIRE(first);
    CHECK((first->when.end_s == 1 && !first->is_closed));
    CHECK_FALSE(books.next(2, 2, 1.2));
    CHECK(books.next(2, 2, 0.5).value().when.begin_s == 1);
}

TEST_CASE("a burst is reviewed as it looked, whatever has come on its frequency since")
{
    schedule books;
    books.note_burst({{1, 1.2}, {0, 900}, 50});
    books.note_burst({{1, 1.5}, {0, 1200}, 100});
    books.note_burst({{1, 1.5}, {0, 1200}, 3});
    books.note_burst({{1.6, 2}, {0, 2000}, 2});
    const situation look = books.next(10, 10, 1.5).value().look;
    CHECK((look.snr == 100 && look.band.high_hz == 1200));
    CHECK(books.next(10, 10, 1.5).value().look.snr == 2);
}

TEST_CASE("guesses that keep failing become rare, but never stop")
{
    budget guesses(4);
    int tried = 0;
    for (double time_s = 0; time_s < 100; time_s += 0.25)
        if (guesses.is_due(time_s))
            ++tried, guesses.note_failure({time_s - 0.25, time_s});
    CHECK((tried >= 25 && tried <= 32));
    guesses.note_success();
    CHECK((guesses.is_due(0) && !guesses.has_failed()));
}

TEST_CASE("of one transmission's copies the strongest is given, and a repeat is news")
{
    best_copies<int> copies;
    copies.add(1, frame_at(0, -9000, 7), {0, 0}, 1);
    CHECK(copies.add(2, frame_at(0.001, 9000, 7), {30, 0}, 1) == 1); // The first is its ghost.
    CHECK_FALSE(copies.add(6, frame_at(0.001, 9100, 7), {20, 0}, 1));
    copies.add(3, frame_at(0.002, 20'000, 8), {0, 0}, 1);
    CHECK(copies.take(0.5).empty());
    CHECK(copies.take(1) == std::vector{2, 3});
    copies.add(4, frame_at(0, 0, 7), {60, 0}, 1);
    copies.add(5, frame_at(0.1, 9000, 7), {30, 0}, 1);
    CHECK(copies.take(1) == std::vector{5});
}

TEST_CASE("an overloaded receiver gives up guesses before signals, and takes both up again")
{
    governor load(256);
    load.note(1, 0.5, 40);
    CHECK(load.allowed().may_guess);
    load.note(1, 1.5, 40);
    CHECK((!load.allowed().may_guess && load.allowed().most_signals == 256));
    load.note(1, 1.5, 40);
    CHECK(load.allowed().most_signals < 40);
    for (int second = 0; second < 60; ++second)
        load.note(1, 0.1, std::min<size_t>(40, load.allowed().most_signals));
    CHECK((load.allowed().may_guess && load.allowed().most_signals == 256));
}

TEST_CASE("a mode's name stands for a transmitter that has that name")
{
    for (const char* name :
         {"bpsk1200", "bpsk9600-ccsds", "fsk9600", "fsk4800-plain", "fsk9600-ax100", "afsk1200"})
        CHECK(modems::name_of(modems::parse(name)) == name);
    for (const char* name : {"", "fsk", "fsk0", "fsk9600-", "fsk9600-none", "psk31"})
        CHECK_THROWS_AS(modems::parse(name), std::invalid_argument);
}

TEST_CASE("what is found depends neither on the threads nor on how the samples are cut")
{
    chance random(6);
    std::vector<sample> air = noise(5, 0.1, random);
    for (double offset_hz : {-15e3, -4e3, 6e3, 16e3})
        add(air, keyed(2400, 700, 4, random), random.between(0.1, 0.9), offset_hz);
    const auto found = [&](size_t threads, size_t longest) {
        // At this pretended rate the channels are dear enough to be shared among the threads.
        receiver whole({8 * rate_hz, true, {}, true, 0, 256, 1, threads});
        results heard;
        random.in_pieces(air.size(), longest, [&](size_t first, size_t count) {
            const sample* samples = &air[first];
            whole.push(&samples, count, heard);
        });
        whole.flush(heard);
        std::vector<std::tuple<double, double, double>> listed;
        for (const signal_report& one : heard.signals)
            listed.emplace_back(one.band.low_hz, one.snr_db, one.baud);
        return listed;
    };
    const auto alone = found(1, air.size());
    CHECK(alone.size() == 4);
    CHECK(alone == found(3, 777));
}
