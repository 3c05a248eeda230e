// SPDX-License-Identifier: GPL-3.0-or-later
#include "streams.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <algorithm>
#include <thread>
#include <unistd.h>
#include <utility>

namespace standin {
namespace {

constexpr size_t noise_samples = 1 << 17;
constexpr size_t most_per_read = 8192;
constexpr double send_delay_s = 0.02;
constexpr double send_buffer_s = 0.5;

template <typename Condition>
bool wait_for(Condition is_met, double timeout_s)
{
    for (const double end_s = system_s() + timeout_s; !is_met();) {
        if (system_s() >= end_s)
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(4));
    }
    return true;
}

void complain_if(bool has_gone, const options& given)
{
    if (has_gone && given.number("throws", 0))
        throw std::runtime_error("Network is unreachable");
}

tick to_tick(double time_s, double rate_hz) { return std::llround(time_s * rate_hz); }

} // namespace

receiver::receiver(board& radio)
    : d_board(radio),
      d_speed(radio.given.number("speed", 1)),
      d_vanish_s(radio.given.number("vanish_at", INFINITY)),
      d_gap_s(radio.given.number("gap", 0.1)),
      d_overflow_every_s(radio.given.number("overflow_every", INFINITY)),
      d_next_overflow_s(radio.given.number("overflow_at", d_overflow_every_s)),
      d_noise(noise_samples + most_per_read),
      d_played(most_per_read),
      d_file(std::fopen(radio.given.text("play").c_str(), "rb"), std::fclose)
{
    if (d_file)
        d_file_samples =
            lseek(fileno(d_file.get()), 0, SEEK_END) / static_cast<tick>(sizeof(sample));
    const auto deviation = static_cast<float>(radio.given.number("noise", 0.003) / std::sqrt(2));
    std::normal_distribution<float> normal;
    for (sample& value : d_noise)
        value = deviation * sample(normal(d_random), normal(d_random));
}

void receiver::activate()
{
    d_first = d_next = to_tick(system_s(), d_board.receiving.rate_hz);
    if (double first_s; std::ifstream(d_board.given.text("clock")) >> first_s)
        d_board.clock_zero_s = d_first / d_board.receiving.rate_hz - first_s;
    d_is_active = true;
}

void receiver::deactivate()
{
    d_is_active = false;
    complain_if(has_gone(), d_board.given);
}

bool receiver::has_gone() const
{
    return d_next - d_first >= d_vanish_s * d_board.receiving.rate_hz ||
           d_board.given.is_unplugged();
}

bool receiver::is_ready(size_t count) const
{
    const double rate_hz = d_board.receiving.rate_hz;
    if (!d_is_active || has_gone())
        return false;
    const tick end = d_next + static_cast<tick>(count);
    const double passed = d_speed * (system_s() * rate_hz - d_first);
    return !d_speed || (end - d_first <= passed && d_board.sky.is_complete(end, rate_hz));
}

int receiver::read(sample* samples, size_t count, int& flags, long long& time_ns, double timeout_s)
{
    const double rate_hz = d_board.receiving.rate_hz;
    count = std::min(count, d_speed ? static_cast<size_t>(rate_hz / 200) : most_per_read);
    count = std::min(count, most_per_read);
    if (!wait_for([&] { return is_ready(count); }, timeout_s))
        return SOAPY_SDR_TIMEOUT;
    if (d_next - d_first >= d_next_overflow_s * rate_hz) {
        d_next_overflow_s += d_overflow_every_s;
        d_next += to_tick(d_gap_s, rate_hz);
        return SOAPY_SDR_OVERFLOW;
    }
    const double start_s = d_first / rate_hz - d_board.clock_zero_s;
    add_noise(samples, count);
    add_file(samples, count, start_s);
    d_board.sky.add_to(samples, d_next, count, rate_hz, d_board.receiving.centre_hz,
                       d_board.given.number("loopback", 1));
    flags = SOAPY_SDR_HAS_TIME;
    time_ns = std::llround(start_s * 1e9) + std::llround((d_next - d_first) / rate_hz * 1e9);
    d_next += static_cast<tick>(count);
    return static_cast<int>(count);
}

//! A table is quick, but its spectrum has bumps that would pass for signals. Fresh signs whiten it.
void receiver::add_noise(sample* samples, size_t count)
{
    const sample* table = &d_noise[d_random() % noise_samples];
    uint64_t signs = 0;
    for (size_t n = 0; n < count; ++n) {
        signs = n % 64 ? signs >> 1 : d_random();
        samples[n] = table[n] * (1 - 2 * static_cast<float>(signs & 1));
    }
}

void receiver::add_file(sample* samples, size_t count, double start_s)
{
    const double rate_hz = d_board.receiving.rate_hz, centre_hz = d_board.receiving.centre_hz;
    const double turns = (d_board.given.number("play_freq", centre_hz) - centre_hz) / rate_hz;
    if (!d_file_samples || std::abs(turns) > 0.5)
        return;
    const tick lead = to_tick(d_board.given.number("play_at", start_s) - start_s, rate_hz);
    const bool repeats = d_board.given.number("repeat", 0);
    for (tick done = 0, length = 0; done < static_cast<tick>(count); done += length) {
        tick place = d_next - d_first + done - lead;
        place = repeats && place > 0 ? place % d_file_samples : place;
        if (place >= d_file_samples)
            return;
        length = std::min<tick>(count - done, place < 0 ? -place : d_file_samples - place);
        if (place < 0)
            continue;
        // A pass is mostly holes in its file, and reading those takes longer than receiving them.
        const off_t first = place * sizeof(sample), bytes = length * sizeof(sample);
        const off_t filled = lseek(fileno(d_file.get()), first, SEEK_DATA);
        if (filled < 0 || filled >= first + bytes ||
            pread(fileno(d_file.get()), d_played.data(), bytes, first) != bytes)
            continue;
        add_shifted(samples + done, d_played.data(), length, d_next + done, turns, 1);
    }
}

transmitter::transmitter(board& radio)
    : d_board(radio), d_capture(radio.given.text("capture"), std::ios::binary | std::ios::app)
{
}

int transmitter::write(const sample* samples, size_t count, int flags, long long time_ns,
                       double timeout_s)
{
    const double rate_hz = d_board.sending.rate_hz, speed = d_board.given.number("speed", 1);
    complain_if(has_gone(), d_board.given);
    if (!samples) { // gr-uhd starts and stops with an empty packet
        if (flags & SOAPY_SDR_END_BURST)
            end_burst();
        return static_cast<int>(count);
    }
    const auto has_room = [&] {
        return !has_gone() && (!speed || d_next < to_tick(system_s() + send_buffer_s, rate_hz));
    };
    if (!wait_for(has_room, timeout_s))
        return SOAPY_SDR_TIMEOUT;
    if (d_is_resting && d_next < to_tick(system_s(), rate_hz))
        end_burst();
    if (!d_is_in_burst)
        open_burst(flags, time_ns);
    d_board.sky.send(d_next, samples, count, rate_hz, d_board.sending.centre_hz);
    d_capture.write(reinterpret_cast<const char*>(samples), count * sizeof(sample)).flush();
    d_next += static_cast<tick>(count);
    d_sent += static_cast<tick>(count);
    d_is_resting = count && samples[count - 1] == sample();
    if (flags & SOAPY_SDR_END_BURST)
        end_burst();
    else if (d_is_resting)
        d_board.sky.end_burst();
    return static_cast<int>(count);
}

bool transmitter::has_gone() const
{
    return d_board.given.is_unplugged() ||
           d_sent >= d_board.given.number("vanish_at", INFINITY) * d_board.sending.rate_hz;
}

void transmitter::open_burst(int flags, long long time_ns)
{
    const double rate_hz = d_board.sending.rate_hz;
    const bool is_timed = flags & SOAPY_SDR_HAS_TIME;
    const double start_s =
        is_timed ? time_ns / 1e9 + d_board.clock_zero_s : system_s() + send_delay_s;
    d_is_in_burst = true;
    d_burst_start = d_next = std::max(d_next, to_tick(start_s, rate_hz));
    d_board.given.log("burst_start_s", d_next / rate_hz);
}

void transmitter::end_burst()
{
    if (std::exchange(d_is_in_burst, false))
        d_board.given.log("burst_samples", static_cast<double>(d_next - d_burst_start));
    d_board.sky.end_burst();
}

} // namespace standin
