// SPDX-License-Identifier: GPL-3.0-or-later
// What the search for an unknown framing does for every bit or byte.
#include "bindings.h"
#include "framing/scheme.h"
#include "framing/stages.h"

#include <pybind11/numpy.h>

namespace gr::skystation::bindings {
namespace {

template <typename Item>
using array = py::array_t<Item, py::array::c_style | py::array::forcecast>;

template <typename Item>
std::vector<Item> items_of(const array<Item>& given)
{
    return {given.data(), given.data() + given.size()};
}

//! Undoes the keys `line_code`, `convolutional` and `precoding` on a stream of any length.
array<float> undo_codes(const array<float>& symbols, const framing::description& given)
{
    framing::settings keys(given);
    fec::llrs decoded;
    framing::line::read(keys).decode(items_of(symbols), decoded);
    if (framing::stages inner = framing::read_inner_code(keys); inner.convolutional) {
        const size_t count = decoded.size() / 32 * 2;
        decoded.resize(16 * count);
        decoded = count ? inner.soft_bytes(decoded, count) : fec::llrs();
    }
    return array<float>(decoded.size(), decoded.data());
}

//! The frames that a description finds in some runs of symbols: the bytes and the check of each.
//! Also the count of the sync words that it tried.
std::pair<py::list, size_t> deframe(const framing::scheme& described,
                                    const std::vector<array<float>>& runs)
{
    const framing::finder_factory make_finder = framing::finder_for({described});
    py::list found;
    size_t sync_words = 0;
    for (const array<float>& run : runs) {
        framing::deframer deframer(make_finder, 0);
        std::vector<framing::frame> frames;
        deframer.push({items_of(run), 0, false, false, 0, 1}, frames);
        deframer.flush(frames);
        for (const auto& [name, tally] : deframer.tallies())
            sync_words += tally.sync_words();
        for (const framing::frame& one : frames)
            found.append(py::make_tuple(py::bytes(std::string(one.data.begin(), one.data.end())),
                                        framing::check_names[static_cast<int>(one.checked)]));
    }
    return {found, sync_words};
}

array<uint64_t> crcs_of_prefixes(const fec::crc& crc, const array<uint8_t>& rows)
{
    array<uint64_t> values({rows.shape(0), rows.shape(1)});
    for (py::ssize_t row = 0; row < rows.shape(0) && rows.size(); ++row)
        crc.of_each_prefix(rows.data(row), rows.shape(1), values.mutable_data(row));
    return values;
}

//! For each row, the least number of bytes that make a word with at most so many errors, or 0;
//! and its errors.
//! Only some of a code's roots need be given, so one search serves for several sizes of parity.
std::pair<std::vector<size_t>, std::vector<size_t>>
word_lengths(const fec::reed_solomon& code, const array<uint8_t>& rows, size_t most_errors)
{
    std::vector<size_t> lengths(rows.shape(0)), errors(rows.shape(0), most_errors + 1);
    const size_t longest = std::min<size_t>(rows.shape(1), fec::reed_solomon::longest_word);
    for (size_t row = 0; row < lengths.size() && longest; ++row) {
        const uint8_t* word = rows.data(row);
        fec::reed_solomon::syndromes syndromes{};
        for (size_t n = 0, nonzero = 0; n < longest && errors[row] > 0; ++n) {
            code.extend(syndromes, word[n]);
            // A word with fewer bytes than this that are not zero is only the word of zeros.
            if ((nonzero += word[n] != 0) <= code.parity_bytes())
                continue;
            if (const size_t count = code.fewest_errors(syndromes); count < errors[row])
                errors[row] = count, lengths[row] = n + 1;
        }
    }
    return {lengths, errors};
}

const registration learning([](py::module_& module) {
    module.def("undo_codes", &undo_codes);
    module.def("deframe", &deframe);

    py::class_<fec::crc>(module, "crc")
        .def(py::init<unsigned, uint64_t, uint64_t, bool, uint64_t>())
        .def_readonly("width", &fec::crc::width)
        .def_readonly("polynomial", &fec::crc::polynomial)
        .def_readonly("initial", &fec::crc::initial)
        .def_readonly("is_reflected", &fec::crc::is_reflected)
        .def_readonly("final_xor", &fec::crc::final_xor)
        .def("__call__",
             [](const fec::crc& crc, const std::string& data) {
                 return crc(reinterpret_cast<const uint8_t*>(data.data()), data.size());
             })
        .def("of_prefixes", &crcs_of_prefixes);
    module.def("named_crcs", [] {
        py::dict all;
        for (const auto& [name, crc] : framing::named_crcs())
            if (crc)
                all[name] = *crc;
        return all;
    });

    module.def("named_whitenings", [] {
        std::vector<std::string> names;
        for (const auto& [name, sequence] : framing::named_whitenings())
            names.push_back(name);
        return names;
    });
    module.def("whitening_bits", [](const framing::description& given, size_t count) {
        framing::settings keys(given);
        std::optional<fec::whitening> own;
        fec::bits sequence(count);
        if (const fec::whitening* whitening = framing::read_whitening(keys, own))
            whitening->apply(sequence);
        return array<uint8_t>(count, sequence.data());
    });

    py::class_<fec::reed_solomon>(module, "reed_solomon")
        .def(py::init([](const framing::description& given) {
            framing::settings keys(given);
            return framing::read_reed_solomon(keys).value();
        }))
        .def("word_lengths", &word_lengths);
});

} // namespace
} // namespace gr::skystation::bindings
