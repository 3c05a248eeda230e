// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/deframer_block.h"
#include "blocks/limits.h"
#include "framing/hdlc_finder.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/skystation/hdlc_deframer.h>

namespace gr::skystation {
namespace {

class hdlc_deframer_impl : public hdlc_deframer, public deframer_block {
public:
    hdlc_deframer_impl(bool scrambled, int repair_patterns, bool soft_bits, double baud,
                       const std::string& mode)
        : sync_block("hdlc_deframer",
                     io_signature::make(1, 1, soft_bits ? sizeof(float) : sizeof(uint8_t)),
                     io_signature::make(0, 0, 0)),
          deframer_block(framing::hdlc(scrambled), baud, mode)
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
    return gnuradio::make_block_sptr<hdlc_deframer_impl>(scrambled, repair_patterns, soft_bits,
                                                         baud, mode);
}

} // namespace gr::skystation
