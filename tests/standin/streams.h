// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "options.h"

#include <atomic>
#include <cstdio>
#include <memory>
#include <random>
#include <vector>

namespace standin {

//! One direction's settings.
struct channel {
    std::atomic<double> rate_hz{1e6}, centre_hz{0}, gain_db{0};
    std::string antenna;
};

//! What both streams see of their radio.
struct board {
    explicit board(const SoapySDR::Kwargs& arguments) : given(arguments), sky(given.text("air")) {}

    const options given;
    air sky;
    channel receiving, sending;
    std::atomic<double> clock_zero_s{system_s()}; // the Unix time at which the radio's clock read 0
};

//! Gives noise, the file being played and the air, no sooner than a radio would.
class receiver {
public:
    explicit receiver(board& radio);
    void activate();
    void deactivate();
    int read(sample* samples, size_t count, int& flags, long long& time_ns, double timeout_s);

private:
    bool has_gone() const;
    bool is_ready(size_t count) const;
    void add_noise(sample* samples, size_t count);
    void add_file(sample* samples, size_t count, double start_s);

    board& d_board;
    const double d_speed, d_vanish_s, d_gap_s, d_overflow_every_s;
    double d_next_overflow_s;
    std::atomic<bool> d_is_active{false};
    tick d_first = 0, d_next = 0;
    std::vector<sample> d_noise, d_played;
    std::mt19937_64 d_random;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> d_file;
    tick d_file_samples = 0;
};

//! Puts bursts on the air at their time, and takes samples no faster than a radio would.
class transmitter {
public:
    explicit transmitter(board& radio);
    ~transmitter() { end_burst(); }
    int write(const sample* samples, size_t count, int flags, long long time_ns, double timeout_s);

private:
    bool has_gone() const;
    void open_burst(int flags, long long time_ns);
    void end_burst();

    board& d_board;
    tick d_next = 0, d_burst_start = 0, d_sent = 0;
    bool d_is_in_burst = false;
    bool d_is_resting = false; // gr-soapy never ends a burst; its samples stop after some zeros
    std::ofstream d_capture;
};

} // namespace standin
