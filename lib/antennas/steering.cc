// SPDX-License-Identifier: GPL-3.0-or-later
#include "antennas/steering.h"

#include <numeric>

namespace gr::skystation::antennas {
namespace {

constexpr size_t noise_share = 4;       // the quietest quarter of the bins is taken for noise
constexpr double diagonal_load = 1e-3;  // limits a null on common noise to 30 dB
constexpr double dead_share = 1e-12;    // stands in for the noise of an antenna that gives zeros
constexpr double overlap_loss = 2.4;    // in independent values, by the windows and that quarter
constexpr double detection_chi2 = 30;   // noise passes it once in 700,000 bands
constexpr double same_cosine = 0.97;    // sharing weights then costs under 0.07 dB
constexpr double width_exponent = 1.15; // above 1, so that two neighbours are not taken for one
constexpr size_t most_bands = 128;

//! Stokes' Q, U and V. Whitened noise adds nothing to their mean.
using stokes = std::array<double, 3>;

double dot(const stokes& one, const stokes& other)
{
    return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

covariance noise_of(const std::vector<covariance>& bins)
{
    covariance total;
    for (const covariance& bin : bins)
        total += bin;
    const auto level = [&](const covariance& bin) {
        return double{bin.first} * (total.second + 1e-30) + double{bin.second} * total.first;
    };
    std::vector<covariance> sorted = bins;
    const auto end = sorted.begin() + sorted.size() / noise_share;
    std::nth_element(sorted.begin(), end, sorted.end(),
                     [&](auto& one, auto& other) { return level(one) < level(other); });
    covariance noise;
    std::for_each(sorted.begin(), end, [&](const covariance& bin) { noise += bin; });
    return noise;
}

//! Makes the antennas' noises independent and equal, by Cholesky's method. They keep their mean
//! power, so that the output's noise does not move with the weights.
class whitener {
public:
    explicit whitener(const covariance& noise)
    {
        const double mean = (double{noise.first} + noise.second) / 2 + 1e-30;
        const double first = noise.first * (1 + diagonal_load) + dead_share * mean;
        const double second = noise.second * (1 + diagonal_load) + dead_share * mean;
        d_leak = std::conj(std::complex<double>{noise.cross}) / first;
        d_gains = {std::sqrt(mean / first), std::sqrt(mean / (second - norm(d_leak) * first))};
        d_noise_power = mean;
    }

    double noise_power() const { return d_noise_power; }

    stokes polarisation(const covariance& bin) const
    {
        const std::complex<double> cross = bin.cross;
        const double first = bin.first;
        const double second = bin.second - 2 * (d_leak * cross).real() + norm(d_leak) * first;
        const auto twice = 2 * d_gains[0] * d_gains[1] * (cross - conj(d_leak) * first);
        return {d_gains[0] * d_gains[0] * first - d_gains[1] * d_gains[1] * second, twice.real(),
                twice.imag()};
    }

    weights weights_for(const weights& eigenvector) const
    {
        const std::complex<double> first = conj(eigenvector[0]), second = conj(eigenvector[1]);
        return {sample(first * d_gains[0] - second * d_gains[1] * d_leak),
                sample(second * d_gains[1])};
    }

private:
    std::complex<double> d_leak; // of the first antenna's noise into the second's
    std::array<double, 2> d_gains;
    double d_noise_power;
};

struct band {
    size_t begin, end;
    stokes sum; // in units of its deviation in noise
    double rank;
    weights eigenvector{};
};

//! Every run of bins that is polarised beyond chance, the likeliest first.
std::vector<band> candidates(const std::vector<stokes>& running_sums, double bin_variance)
{
    const size_t count = running_sums.size() - 1;
    std::vector<band> found;
    for (size_t width = 2; width <= count; width += (width + 1) / 2) {
        // The whitener's own error is the same in every bin, so it adds up faster.
        const double variance = bin_variance * width * (1 + 1.0 * width * noise_share / count);
        const double scale = 1 / std::sqrt(variance);
        const double to_rank = variance / std::pow(width, width_exponent);
        for (size_t begin = 0; begin + width <= count; begin += 1 + width / 8) {
            stokes sum;
            for (size_t part = 0; part < 3; ++part)
                sum[part] = (running_sums[begin + width][part] - running_sums[begin][part]) * scale;
            if (const double chi2 = dot(sum, sum); chi2 > detection_chi2)
                found.push_back({begin, begin + width, sum, chi2 * to_rank});
        }
    }
    std::sort(found.begin(), found.end(), [](auto& a, auto& b) { return a.rank > b.rank; });
    return found;
}

bool is_like(const band& weaker, const band& stronger)
{
    const double along = dot(weaker.sum, stronger.sum) / std::sqrt(dot(stronger.sum, stronger.sum));
    const double chi2 = dot(weaker.sum, weaker.sum);
    return along > 0 &&
           along * along > std::min(same_cosine * same_cosine * chi2, chi2 - detection_chi2 / 2);
}

weights eigenvector_of(const stokes& sum, const weights& before)
{
    const double half_angle = std::atan2(std::hypot(sum[1], sum[2]), sum[0]) / 2;
    const weights fresh{sample(std::cos(half_angle)),
                        sample(std::polar(std::sin(half_angle), -std::atan2(sum[2], sum[1])))};
    const sample turn =
        std::polar(1.0f, std::arg(conj(fresh[0]) * before[0] + conj(fresh[1]) * before[1]));
    return {fresh[0] * turn, fresh[1] * turn};
}

} // namespace

maximal_ratio::maximal_ratio(size_t bin_count)
    : d_eigenvectors(bin_count, weights{std::sqrt(0.5f), std::sqrt(0.5f)}), d_weights(bin_count)
{
}

const std::vector<weights>& maximal_ratio::steer(const std::vector<covariance>& bins,
                                                 size_t spectra)
{
    const whitener white(noise_of(bins));
    std::vector<stokes> running_sums(bins.size() + 1);
    for (size_t bin = 0; bin < bins.size(); ++bin) {
        const stokes own = white.polarisation(bins[bin]);
        std::transform(own.begin(), own.end(), running_sums[bin].begin(),
                       running_sums[bin + 1].begin(), std::plus<>());
    }
    const double bin_power = white.noise_power() / static_cast<double>(bins.size() / noise_share);
    std::vector<band> bands;
    for (band& one : candidates(running_sums, 2 * overlap_loss * bin_power * bin_power / spectra)) {
        const auto overlaps = [&](auto& other) {
            return one.begin < other.end && other.begin < one.end;
        };
        if (bands.size() == most_bands || std::any_of(bands.begin(), bands.end(), overlaps))
            continue;
        // A signal's skirts must get its very weights, or they would distort it.
        const auto like = std::find_if(bands.begin(), bands.end(),
                                       [&](const band& other) { return is_like(one, other); });
        const weights& before = d_eigenvectors[(one.begin + one.end) / 2];
        one.eigenvector = like == bands.end() ? eigenvector_of(one.sum, before) : like->eigenvector;
        bands.push_back(one);
    }
    // Each bin follows the nearest band. With none, all stay as they were.
    std::sort(bands.begin(), bands.end(), [](auto& a, auto& b) { return a.begin < b.begin; });
    for (size_t index = 0, bin = 0; index < bands.size(); ++index) {
        const bool is_last = index + 1 == bands.size();
        const size_t end = is_last ? bins.size() : (bands[index].end + bands[index + 1].begin) / 2;
        for (; bin < end; ++bin)
            d_eigenvectors[bin] = bands[index].eigenvector;
    }
    std::transform(d_eigenvectors.begin(), d_eigenvectors.end(), d_weights.begin(),
                   [&](const weights& eigenvector) { return white.weights_for(eigenvector); });
    return d_weights;
}

std::array<weights, beam_count> fixed_beams(const std::vector<covariance>& bins)
{
    covariance noise = noise_of(bins);
    noise.cross = 0; // so that the second beam is the second antenna alone
    const whitener white(noise);
    const float half = std::sqrt(0.5f);
    std::array<weights, beam_count> beams{{{1, 0}, {0, 1}}};
    for (size_t quarter = 0; quarter < 4; ++quarter)
        beams[2 + quarter] = {half, half * dsp::phasor(quarter / 4.0)};
    for (weights& beam : beams)
        beam = white.weights_for(beam);
    return beams;
}

} // namespace gr::skystation::antennas
