// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <csignal>
#include <fcntl.h>
#include <stdexcept>
#include <sys/mman.h>
#include <unistd.h>

namespace standin {
namespace {

constexpr size_t lane_count = 4;
constexpr tick page_samples = 1024;
constexpr tick page_count = 4096; // 16 s at 250 kS/s
constexpr float path_gain = 0.25f;

} // namespace

struct air::lane {
    struct page {
        std::atomic<tick> number;
        sample samples[page_samples];
    };
    std::atomic<double> rate_hz, centre_hz;
    std::atomic<tick> open_until; // 0 between bursts
    std::atomic<pid_t> owner;
    page pages[page_count];
};

struct air::shared {
    std::atomic<size_t> lanes_given;
    lane lanes[lane_count];
};

air::air(const std::string& path)
{
    const int file = path.empty() ? -1 : open(path.c_str(), O_RDWR | O_CREAT, 0600);
    if (!path.empty() && (file < 0 || ftruncate(file, sizeof(shared))))
        throw std::runtime_error("cannot open " + path);
    void* memory = mmap(nullptr, sizeof(shared), PROT_READ | PROT_WRITE,
                        file < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
    if (file >= 0)
        close(file);
    if (memory == MAP_FAILED)
        throw std::runtime_error("cannot map the air");
    d_shared = static_cast<shared*>(memory);
}

air::~air()
{
    end_burst();
    munmap(d_shared, sizeof(shared));
}

void air::send(tick first, const sample* samples, size_t count, double rate_hz, double centre_hz)
{
    if (!d_own)
        d_own = &d_shared->lanes[d_shared->lanes_given++ % lane_count];
    d_own->owner = getpid();
    d_own->rate_hz = rate_hz;
    d_own->centre_hz = centre_hz;
    const tick end = first + static_cast<tick>(count);
    for (tick at = first; at < end; ++at) {
        auto& page = d_own->pages[at / page_samples % page_count];
        if (page.number != at / page_samples) {
            std::fill_n(page.samples, page_samples, sample());
            page.number = at / page_samples;
        }
        page.samples[at % page_samples] = samples[at - first];
    }
    d_own->open_until = end;
}

void air::end_burst()
{
    if (d_own)
        d_own->open_until = 0;
}

bool air::is_complete(tick end, double rate_hz) const
{
    return std::none_of(d_shared->lanes, d_shared->lanes + lane_count, [&](const lane& one) {
        const tick until = one.open_until;
        return until && until < end && one.rate_hz == rate_hz && kill(one.owner, 0) == 0;
    });
}

void air::add_to(sample* samples, tick first, size_t count, double rate_hz, double centre_hz,
                 bool hears_itself) const
{
    const tick end = first + static_cast<tick>(count);
    for (const lane& one : d_shared->lanes) {
        const double turns = (one.centre_hz - centre_hz) / rate_hz;
        if (one.rate_hz != rate_hz || std::abs(turns) > 0.5 || (&one == d_own && !hears_itself))
            continue;
        for (tick at = first, length = 0; at < end; at += length) {
            length = std::min(end - at, page_samples - at % page_samples);
            const auto& page = one.pages[at / page_samples % page_count];
            if (page.number == at / page_samples)
                add_shifted(samples + (at - first), page.samples + at % page_samples, length, at,
                            turns, path_gain);
        }
    }
}

void add_shifted(sample* output, const sample* input, size_t count, tick first,
                 double turns_per_sample, float gain)
{
    const auto turns = std::fmod(static_cast<long double>(turns_per_sample) * first, 1.0L);
    auto phasor = std::polar<double>(gain, 2 * M_PI * static_cast<double>(turns));
    const auto step = std::polar(1.0, 2 * M_PI * turns_per_sample);
    for (size_t n = 0; n < count; ++n, phasor *= step)
        output[n] += input[n] * sample(phasor);
}

} // namespace standin
