// SPDX-License-Identifier: GPL-3.0-or-later
#include "modems/lora/lanes.h"

namespace gr::skystation::lora {
namespace {

constexpr double least_rise = 1.7;        // Each quarter of a lane must rise by so many deviations.
constexpr float usual_power_gain = 0.06f; // The usual power follows in about 16 intervals.
constexpr double overlap_loss = 1.2;      // Neighbouring bins and blocks share some of their noise.
constexpr double most_unevenness = 0.45;  // A slow chirp passes some cells twice, and others once.
constexpr int woken_intervals = 3;
constexpr size_t most_proven = 4;

} // namespace

lanes::lanes(filter_bank& bank, const std::vector<lane_plan>& plans, int interval_blocks,
             size_t spare_bins)
    : d_bank(bank),
      d_interval_blocks(interval_blocks),
      d_spare_bins(spare_bins),
      d_cell_bins(bank.size())
{
    for (const lane_plan& plan : plans) {
        d_lanes.push_back({plan});
        d_cell_bins = std::min(d_cell_bins, plan.bins / 4);
    }
    d_powers.resize(bank.size() / d_cell_bins);
}

void lanes::advance(bool may_guess, const listener& on_alarm)
{
    measure_power();
    if (d_bank.blocks() % d_interval_blocks == 0)
        choose(may_guess);
    for (lane* one : d_running) {
        one->samples->advance();
        int64_t needed = one->samples->end();
        for (preamble_detector& detector : one->detectors) {
            while (const std::optional<alarm> raised = detector.next(*one->samples))
                on_alarm(one->plan, {detector.spreading, detector.is_inverted}, *raised);
            needed = std::min(needed, detector.next_chip());
        }
        one->samples->forget_before(needed);
    }
}

void lanes::keep(size_t bins, double centre_bin, int64_t until_block)
{
    for (lane& one : d_lanes)
        if (one.plan.bins == bins && std::abs(one.plan.centre_bin - centre_bin) <= bins / 8)
            one.proven_until = until_block;
}

void lanes::measure_power()
{
    const sample* bins = d_bank.spectrum(d_bank.blocks() - 1, true);
    for (size_t cell = 0; cell < d_powers.size(); ++cell)
        d_powers[cell] += mean_power(bins + cell * d_cell_bins, d_cell_bins);
}

//! The least rise among its quarters, in deviations of noise. A narrow signal leaves one unmoved,
//! and a row of them moves the cells unevenly.
double lanes::rise_in(const lane_plan& plan) const
{
    const int cells = plan.bins / 4 / d_cell_bins;
    int cell = plan.centre_bin / static_cast<int>(d_cell_bins) - 2 * cells;
    double least = INFINITY, mean = 0, mean_square = 0;
    for (int quarter = 0; quarter < 4; ++quarter) {
        double sum = 0;
        for (int n = 0; n < cells; ++n, ++cell) {
            const size_t index = cell & (d_powers.size() - 1);
            const double rise = d_powers[index] / (d_usual_powers[index] + 1e-30) - 1;
            sum += rise;
            mean_square += rise * rise / (4 * cells);
        }
        least = std::min(least, sum / cells);
        mean += sum / (4 * cells);
    }
    const double spread = std::sqrt(std::max(mean_square - mean * mean, 0.0));
    if (spread > 1.5 * cell_deviation() + most_unevenness * mean)
        return 0;
    return least * std::sqrt(cells) / cell_deviation();
}

//! Noise varies a cell's power by this share from one interval to the next.
double lanes::cell_deviation() const
{
    return std::sqrt(overlap_loss / (d_cell_bins * d_interval_blocks));
}

void lanes::choose(bool may_guess)
{
    if (d_usual_powers.empty()) { // A signal may be there from the start.
        std::vector<float> sorted = d_powers;
        std::sort(sorted.begin(), sorted.end());
        const auto quiet_end = std::upper_bound(
            sorted.begin(), sorted.end(), sorted[sorted.size() / 4] * (1 + 3 * cell_deviation()));
        d_usual_powers.assign(sorted.size(), sorted[(quiet_end - sorted.begin()) / 2]);
    }
    const int64_t now = d_bank.blocks();
    std::vector<std::pair<double, lane*>> ranked;
    for (lane& one : d_lanes) {
        const double rise = rise_in(one.plan);
        if (rise > least_rise)
            one.woken_until = now + woken_intervals * d_interval_blocks;
        // The lane that fits a signal best has the most deviations, since it is the widest.
        ranked.emplace_back(rise, &one);
    }
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& one, const auto& other) { return one.first > other.first; });

    d_running.clear();
    size_t spare_bins = may_guess ? d_spare_bins : 0, proven = 0;
    for (const auto& [rise, one] : ranked) {
        const bool is_woken = one->woken_until > now && one->plan.bins <= spare_bins;
        spare_bins -= is_woken * one->plan.bins;
        run(*one, may_guess, one->proven_until > now && proven++ < most_proven, is_woken);
    }
    for (size_t cell = 0; cell < d_powers.size(); ++cell) {
        float& usual = d_usual_powers[cell];
        // A strong packet must not deafen its place for long after it has ended.
        const bool has_fallen = d_powers[cell] < usual * (1 - 3.5 * cell_deviation());
        usual += (has_fallen ? 1 : usual_power_gain) * (d_powers[cell] - usual);
        d_powers[cell] = 0;
    }
}

void lanes::run(lane& one, bool may_guess, bool is_proven, bool is_woken)
{
    const int64_t recalled_chip =
        (d_bank.blocks() - recalled_intervals * d_interval_blocks) * int64_t(one.plan.bins / 2);
    for (const chirp_kind& kind : one.plan.kinds) {
        const auto is_same = [&](const preamble_detector& detector) {
            return detector.spreading == kind.spreading && detector.is_inverted == kind.is_inverted;
        };
        if (!is_woken && !(may_guess && kind.is_standing) && !(is_proven && kind.is_likely)) {
            one.detectors.remove_if(is_same);
        } else if (std::none_of(one.detectors.begin(), one.detectors.end(), is_same)) {
            if (!one.samples || one.samples->begin() > std::max<int64_t>(recalled_chip, 0)) {
                int64_t first = recalled_chip;
                for (const preamble_detector& detector : one.detectors)
                    first = std::min(first, detector.next_chip());
                const channel::shape form{one.plan.centre_bin, one.plan.bins, one.plan.bins, true};
                one.samples.emplace(d_bank, form, first);
            }
            one.detectors.emplace_back(d_bank.shared, kind.spreading, kind.is_inverted,
                                       std::max(recalled_chip, one.samples->begin()));
        }
    }
    if (one.detectors.empty())
        one.samples.reset();
    else
        d_running.push_back(&one);
}

} // namespace gr::skystation::lora
