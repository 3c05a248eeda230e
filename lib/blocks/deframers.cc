// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/deframer_block.h"
#include "blocks/limits.h"
#include "framing/any.h"
#include "framing/hdlc_finder.h"
#include "modems/psk/ambiguity.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/hdlc_deframer.h>
#include <gnuradio/skystation/packet_deframer.h>

namespace gr::skystation {
namespace {

template <typename Block>
class deframer_impl : public Block, public deframer_block {
public:
    deframer_impl(const std::string& name, framing::finder_factory make_finder, int repair_patterns,
                  bool soft_bits, double baud, const std::string& mode)
        : sync_block(name, io_signature::make(1, 1, soft_bits ? sizeof(float) : sizeof(uint8_t)),
                     io_signature::make(0, 0, 0)),
          deframer_block(std::move(make_finder), baud, mode)
    {
        allow_repair(repair_patterns);
    }

    void set_repair_patterns(int repair_patterns) override
    {
        allow_repair(static_cast<int>(
            limits{"the repair patterns", 0, 1024}.clamped(repair_patterns, d_logger)));
    }
};

} // namespace

hdlc_deframer::sptr hdlc_deframer::make(bool scrambled, int repair_patterns, bool soft_bits,
                                        double baud, const std::string& mode)
{
    return gnuradio::make_block_sptr<deframer_impl<hdlc_deframer>>(
        "hdlc_deframer", framing::hdlc(scrambled), repair_patterns, soft_bits, baud, mode);
}

packet_deframer::sptr packet_deframer::make(const std::string& name,
                                            const framing::description& options,
                                            int repair_patterns, bool soft_bits, double baud,
                                            const std::string& mode, const std::string& modulation)
{
    const bool is_any = framing::is_same_name(name, "auto");
    dsp::require(!is_any || options.empty(), "the framing auto takes no options");
    return gnuradio::make_block_sptr<deframer_impl<packet_deframer>>(
        "packet_deframer",
        psk::in_any_arrangement(is_any ? framing::any_framing()
                                       : framing::finder_for({framing::scheme(name, options)}),
                                psk::keying_named(modulation)),
        repair_patterns, soft_bits, baud, mode);
}

} // namespace gr::skystation
