// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/psk/ambiguity.h"

#include <deque>
#include <utility>

namespace gr::skystation::psk {
namespace {

using framing::finding;
using framing::findings;

constexpr double patience_frames = 2.5; // The next frame ends within so many, or is missing.
constexpr double overlap_bits = 128;    // A frame's sync word may begin so far before another ends.

double end_s(const dsp::soft_run& run) { return run.start_s + run.bits.size() * run.bit_s; }

bool is_verified(const finding& one)
{
    return one.result == framing::outcome::passed &&
           one.heard.checked != framing::check::repaired && !one.needs_proof;
}

//! Some codes differ only by an arrangement, and then the one with fewer options names the frames.
bool is_better_guide(const framing::frame& one, const framing::frame& other)
{
    if (std::abs(one.end_s - other.end_s) > (one.end_s - one.start_s) / 2)
        return one.end_s > other.end_s;
    return one.options.size() < other.options.size();
}

class arranged_finders : public framing::finder {
public:
    arranged_finders(const framing::finder_factory& make_finder, keying kind)
    {
        for (const arrangement& way : arrangements_of(kind))
            d_lanes.push_back({way, rearranger(way), make_finder()});
    }

    void push(const dsp::soft_run& run, findings& found) override
    {
        if (!run.continues) {
            wake(found);
            d_is_odd = false;
        }
        const bool is_odd = std::exchange(d_is_odd, d_is_odd != run.bits.size() % 2);
        const size_t earlier = found.list.size();
        if (d_leader) {
            d_leader->push(run, is_odd, found);
            d_missed.push_back({run, is_odd});
            for (size_t n = earlier; n < found.list.size(); ++n)
                if (is_verified(found.list[n]) || found.list[n].is_sure)
                    rest_after(found.list[n].heard);
            if (end_s(run) > d_rest_until_s)
                wake(found);
        } else {
            push_to_all(run, is_odd, found);
        }
    }

    void push(const uint8_t* bits, size_t count, double bit_s, findings& found) override
    {
        dsp::soft_run run{std::vector<float>(count), 0,     true, false,
                          d_hard_bits * bit_s,       bit_s, NAN,  NAN};
        std::transform(bits, bits + count, run.bits.begin(),
                       [](uint8_t bit) { return bit & 1 ? 1 : -1; });
        d_hard_bits += count;
        push(run, found);
    }

    void flush(findings& found) override
    {
        wake(found);
        for (lane& one : d_lanes)
            one.finder->flush(found);
    }

    bool is_reading(double time_s, double now_s) const override
    {
        return std::any_of(d_lanes.begin(), d_lanes.end(), [&](const lane& one) {
            return (!d_leader || &one == d_leader) && one.finder->is_reading(time_s, now_s);
        });
    }

private:
    struct lane {
        arrangement way;
        rearranger order;
        std::unique_ptr<framing::finder> finder;

        void push(dsp::soft_run run, bool is_odd, findings& found)
        {
            if (!run.continues)
                order = rearranger(way, is_odd);
            order.apply(run.bits);
            finder->push(run, found);
        }
    };
    struct missed_run {
        dsp::soft_run run;
        bool is_odd;
    };

    //! A lane takes the lead with its second frame, since a lone one may have a successor in any.
    void push_to_all(const dsp::soft_run& run, bool is_odd, findings& found)
    {
        const size_t earlier = found.list.size();
        lane* best = nullptr;
        size_t guide = 0;
        for (lane& one : d_lanes) {
            size_t n = found.list.size();
            for (one.push(run, is_odd, found); n < found.list.size(); ++n)
                if (is_verified(found.list[n]) &&
                    (!best || is_better_guide(found.list[n].heard, found.list[guide].heard)))
                    best = &one, guide = n;
        }
        if (!best)
            return;
        // Of equal findings, the deframer keeps the first.
        std::rotate(&found.list[earlier], &found.list[guide], &found.list[guide] + 1);
        const framing::frame& heard = found.list[earlier].heard;
        if (heard.end_s < d_rest_until_s) {
            d_leader = best;
            d_missed.push_back({run, is_odd});
        }
        rest_after(heard);
    }

    void rest_after(const framing::frame& heard)
    {
        d_rest_until_s = heard.end_s + patience_frames * (heard.end_s - heard.start_s);
        // A failure may hide a slip, and the start of a good frame with it.
        const double needed_s = heard.data.empty() ? heard.start_s : heard.end_s;
        while (!d_missed.empty() &&
               end_s(d_missed[0].run) + overlap_bits * d_missed[0].run.bit_s < needed_s)
            d_missed.pop_front();
    }

    void wake(findings& found)
    {
        if (!d_missed.empty())
            d_missed[0].run.continues = false;
        for (lane& one : d_lanes) {
            if (!d_leader || &one == d_leader)
                continue;
            findings stale; // What it was reading when it went to rest has been explained.
            one.finder->flush(stale);
            for (const auto& [run, is_odd] : d_missed)
                one.push(run, is_odd, found);
        }
        d_missed.clear();
        d_leader = nullptr;
    }

    std::vector<lane> d_lanes;
    lane* d_leader = nullptr;
    std::deque<missed_run> d_missed; // Only the leader has had them.
    double d_rest_until_s = -INFINITY;
    bool d_is_odd = false;
    size_t d_hard_bits = 0;
};

} // namespace

std::vector<arrangement> arrangements_of(keying kind)
{
    std::vector<arrangement> all{{false, {}}, {true, {}}, {false, 0}, {true, 0}};
    if (kind == keying::oqpsk)
        all.insert(all.end(), {{false, 1}, {true, 1}});
    return all;
}

void rearranger::apply(std::vector<float>& bits)
{
    if (d_waiting)
        bits.insert(bits.begin(), *std::exchange(d_waiting, std::nullopt));
    const size_t first_pair = d_way.swaps_pairs_from.value_or(0) != d_is_odd;
    if (d_way.swaps_pairs_from && bits.size() > first_pair && (bits.size() - first_pair) % 2) {
        d_waiting = bits.back();
        bits.pop_back();
    }
    for (size_t n = !d_is_odd; d_way.inverts_odd_bits && n < bits.size(); n += 2)
        bits[n] = -bits[n];
    for (size_t n = first_pair; d_way.swaps_pairs_from && n + 1 < bits.size(); n += 2)
        std::swap(bits[n], bits[n + 1]);
    d_is_odd ^= bits.size() % 2;
}

framing::finder_factory in_any_arrangement(framing::finder_factory make_finder, keying kind)
{
    if (kind == keying::bpsk)
        return make_finder;
    return [=] { return std::make_unique<arranged_finders>(make_finder, kind); };
}

} // namespace gr::skystation::psk
