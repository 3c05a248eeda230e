// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "fec/crc.h"
#include "fec/reed_solomon.h"
#include "pictures/jpeg_scan.h"

#include <cstring>

namespace gr::skystation::bindings {
namespace {

using pictures::jpeg_scan;

template <typename Item>
std::vector<Item> items_of(const py::bytes& data)
{
    const std::string_view view = data;
    std::vector<Item> items(view.size() / sizeof(Item));
    if (!items.empty())
        std::memcpy(items.data(), view.data(), items.size() * sizeof(Item));
    return items;
}

template <typename Item>
py::bytes bytes_of(const std::vector<Item>& items)
{
    return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

const fec::reed_solomon& ccsds_code()
{
    static const fec::reed_solomon code(fec::reed_solomon::ccsds, 32);
    return code;
}

const registration pictures([](py::module_& module) {
    py::class_<jpeg_scan>(module, "jpeg_scan", "JPEG's Huffman code. A block is 64 int16 values.")
        .def(py::init<const std::array<fec::bytes, 4>&, size_t>(), "tables"_a, "luminance_blocks"_a)
        .def("decode",
             [](const jpeg_scan& scan, const py::bytes& data, size_t most_blocks) {
                 return bytes_of(scan.decode(items_of<uint8_t>(data), most_blocks));
             })
        .def("encode", [](const jpeg_scan& scan, const py::bytes& blocks) {
            const jpeg_scan::coded made = scan.encode(items_of<jpeg_scan::block>(blocks));
            return py::make_tuple(bytes_of(made.data), made.mcu_ends);
        });

    module.def("reed_solomon_parity", [](const py::bytes& data) {
        return bytes_of(ccsds_code().parity_of(items_of<uint8_t>(data)));
    });
    // A word that is beyond correction comes back as it was.
    module.def("reed_solomon_corrected", [](const py::bytes& data) {
        fec::bytes word = items_of<uint8_t>(data);
        if (word.size() > ccsds_code().parity_bytes() &&
            word.size() <= fec::reed_solomon::longest_word)
            ccsds_code().correct(word, ccsds_code().syndromes_of(word));
        return bytes_of(word);
    });
    module.def("crc_32c", [](const py::bytes& data, uint32_t so_far) {
        const fec::crc& kind = fec::crc_32c;
        const std::string_view view = data;
        uint32_t state = 0; // The constructor takes the register's state with its bits reversed.
        for (unsigned bit = 0; bit < kind.width; ++bit)
            state = state << 1 | ((so_far ^ kind.final_xor) >> bit & 1);
        const fec::crc resumed(kind.width, kind.polynomial, state, true, kind.final_xor);
        return resumed(reinterpret_cast<const uint8_t*>(view.data()), view.size());
    });
});

} // namespace
} // namespace gr::skystation::bindings
