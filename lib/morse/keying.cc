// SPDX-License-Identifier: GPL-3.0-or-later
#include "morse/keying.h"

#include "morse/tones.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace gr::skystation::morse {
namespace {

constexpr double dot_s_at_1_wpm = 1.2; // PARIS is 50 dots long
constexpr double shortest_dot_s = 0.028, longest_dot_s = 0.25, dot_step = 1.06;
constexpr double fading_s = 1.5; // the level of the marks is that of the strongest this near

// In dots. A dash and the space between characters are 3 long, the space between words 7.
constexpr double least_dash = 1.9, least_word_space = 5;

// Noise, packets and carriers that fade pass none of these together in hours.
// The misfit is the rms of the logarithm of the lengths, which chance varies by 0.15 over the root
// of their number.
constexpr double misfit_by_chance = 0.29, least_margin = 0.62;
//! Keying and noise lengthen or shorten every mark by about one of these shares of a dot.
constexpr double weights[] = {0, -0.15, 0.15, -0.3, 0.3};
constexpr size_t least_marks = 12, least_distinct_characters = 3;
constexpr double least_known_share = 0.8, least_dash_share = 0.15, most_double_share = 0.12;
constexpr float least_mark_over_space = 2.2f; // in amplitude
// In a pause, noise must reach this share of the strong marks, or stand this far above the spaces.
constexpr float deepest_fade = 0.42f, clear_of_space = 6;

//! ITU-R M.1677-1.
const std::map<std::string, char> characters{
    {".-", 'A'},      {"-...", 'B'},   {"-.-.", 'C'},   {"-..", 'D'},    {".", 'E'},
    {"..-.", 'F'},    {"--.", 'G'},    {"....", 'H'},   {"..", 'I'},     {".---", 'J'},
    {"-.-", 'K'},     {".-..", 'L'},   {"--", 'M'},     {"-.", 'N'},     {"---", 'O'},
    {".--.", 'P'},    {"--.-", 'Q'},   {".-.", 'R'},    {"...", 'S'},    {"-", 'T'},
    {"..-", 'U'},     {"...-", 'V'},   {".--", 'W'},    {"-..-", 'X'},   {"-.--", 'Y'},
    {"--..", 'Z'},    {".----", '1'},  {"..---", '2'},  {"...--", '3'},  {"....-", '4'},
    {".....", '5'},   {"-....", '6'},  {"--...", '7'},  {"---..", '8'},  {"----.", '9'},
    {"-----", '0'},   {".-.-.-", '.'}, {"--..--", ','}, {"---...", ':'}, {"..--..", '?'},
    {".----.", '\''}, {"-....-", '-'}, {"-..-.", '/'},  {"-.--.", '('},  {"-.--.-", ')'},
    {".-..-.", '"'},  {"-...-", '='},  {".-.-.", '+'},  {".--.-.", '@'}};

//! The envelope, keyed as if its dots were `dot` steps long.
struct keying {
    double dot;
    std::vector<mark> marks;
    double margin = least_margin; // by which the misfit is less than chance's
};

//! A filter matched to somewhat less than a dot.
std::vector<float> smoothed(const std::vector<float>& envelope, double dot)
{
    const size_t length = std::max(1L, std::lround(0.7 * dot));
    std::vector<float> result(envelope.size());
    for (size_t n = 0; n < envelope.size(); ++n) {
        const size_t first = n - std::min(n, length / 2);
        const size_t end = std::min(first + length, envelope.size());
        result[n] = std::reduce(&envelope[first], envelope.data() + end) / (end - first);
    }
    return result;
}

std::vector<mark> marks_in(const std::vector<float>& levels, size_t fading_steps)
{
    const float space = quantile(levels, 0.25), strong = quantile(levels, 0.95);
    const float least =
        std::clamp(deepest_fade * strong, least_mark_over_space * space, clear_of_space * space);
    std::vector<float> peaks; // of each stretch of `fading_steps`
    for (size_t first = 0; first < levels.size(); first += fading_steps)
        peaks.push_back(*std::max_element(
            &levels[first], levels.data() + std::min(first + fading_steps, levels.size())));

    std::vector<mark> marks;
    bool is_down = false;
    for (size_t n = 1; n < levels.size(); ++n) {
        const size_t near = (n + fading_steps / 2) / fading_steps;
        const float peak =
            std::max(peaks[near ? near - 1 : 0], peaks[std::min(near, peaks.size() - 1)]);
        const float threshold = std::max(0.45f * (peak + space), least);
        if (is_down == (levels[n] > threshold))
            continue;
        const double time =
            n - std::clamp((levels[n] - threshold) / (levels[n] - levels[n - 1] + 1e-30), 0.0, 1.0);
        if ((is_down = !is_down))
            marks.push_back({time, time});
        marks.back().end = is_down ? levels.size() : time;
    }
    return marks;
}

//! One wild length, such as a long dash for tuning, counts for no more than a poor one.
double margin_of(const std::vector<mark>& marks, double dot)
{
    const auto error = [](double dots) {
        return std::min(std::pow(std::log(dots / (dots < least_dash ? 1 : 3)), 2), 0.4);
    };
    double sum = 0, count = 0;
    for (size_t n = 0; n < marks.size(); ++n) {
        sum += error((marks[n].end - marks[n].begin) / dot + 1e-9);
        ++count;
        const double space = n ? (marks[n].begin - marks[n - 1].end) / dot : INFINITY;
        if (space < least_dash) { // longer ones are often stretched
            sum += error(std::max(space, 1e-9));
            ++count;
        }
    }
    return (misfit_by_chance - std::sqrt(sum / count)) * std::sqrt(count);
}

std::string spell(const keying& keyed)
{
    // Slow senders stretch the spaces between characters, and those between words in step.
    std::vector<double> spaces;
    for (size_t n = 1; n < keyed.marks.size(); ++n)
        if (const double dots = (keyed.marks[n].begin - keyed.marks[n - 1].end) / keyed.dot;
            dots > least_dash)
            spaces.push_back(dots);
    std::sort(spaces.begin(), spaces.end());
    const double stretch = spaces.empty() ? 1 : std::max(1.0, spaces[spaces.size() / 4] / 3);

    std::string text, code;
    for (size_t n = 0; n < keyed.marks.size(); ++n) {
        const mark& now = keyed.marks[n];
        code += now.end - now.begin < least_dash * keyed.dot ? '.' : '-';
        const bool is_last = n + 1 == keyed.marks.size();
        const double space =
            is_last ? least_dash : (keyed.marks[n + 1].begin - now.end) / keyed.dot;
        if (space >= least_dash) {
            const auto known = characters.find(code);
            text += known == characters.end() ? '*' : known->second;
            text += space > least_word_space * stretch ? " " : "";
            code.clear();
        }
    }
    return text;
}

//! Data that is keyed in whole bits has many marks and spaces of two dots, and Morse has none.
bool has_double_dots(const keying& keyed)
{
    const auto is_double = [&](double length) { return std::abs(length / keyed.dot - 2) < 0.4; };
    size_t count = 0;
    for (size_t n = 1; n < keyed.marks.size(); ++n)
        count += is_double(keyed.marks[n].end - keyed.marks[n].begin) +
                 is_double(keyed.marks[n].begin - keyed.marks[n - 1].end);
    return count > most_double_share * 2 * keyed.marks.size();
}

bool is_plausible(const keying& keyed, const std::string& text)
{
    const double dashes =
        std::count_if(keyed.marks.begin(), keyed.marks.end(), [&](const mark& one) {
            return one.end - one.begin > least_dash * keyed.dot;
        });
    const double letters = text.size() - std::count(text.begin(), text.end(), ' ');
    std::set<char> distinct(text.begin(), text.end());
    for (char trivial : {' ', '*', 'E', 'T'})
        distinct.erase(trivial);
    const double dash_share = dashes / keyed.marks.size();
    return std::min(dash_share, 1 - dash_share) > least_dash_share &&
           std::count(text.begin(), text.end(), '*') <= (1 - least_known_share) * letters &&
           distinct.size() >= least_distinct_characters;
}

} // namespace

std::optional<keyed_text> read_keying(const std::vector<float>& envelope, double step_s)
{
    keying best{};
    std::vector<mark> marks;
    long length = 0;
    for (double dot = shortest_dot_s / step_s; dot < longest_dot_s / step_s; dot *= dot_step) {
        if (envelope.size() < 2 * least_marks * dot)
            break;
        if (std::lround(0.7 * dot) != length) {
            length = std::lround(0.7 * dot);
            marks = marks_in(smoothed(envelope, dot), static_cast<size_t>(fading_s / step_s) + 1);
        }
        for (double weight : weights) {
            std::vector<mark> corrected = marks;
            for (mark& one : corrected)
                one.end = std::max(one.end - weight * dot, one.begin);
            if (const double margin = margin_of(corrected, dot);
                marks.size() >= least_marks && margin > best.margin)
                best = {dot, std::move(corrected), margin};
        }
    }
    if (best.marks.empty())
        return {};
    const std::string text = spell(best);
    if (has_double_dots(best) || !is_plausible(best, text))
        return {};
    return keyed_text{text, dot_s_at_1_wpm / (best.dot * step_s), best.marks, best.margin};
}

} // namespace gr::skystation::morse
