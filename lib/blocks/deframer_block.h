// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/soft_run_tag.h"
#include "framing/deframer.h"

#include <gnuradio/sync_block.h>

namespace gr::skystation {

//! Runs a framing::deframer in a flowgraph: LLRs, tagged or plain, or hard bits in, and PDUs out.
class deframer_block : virtual public gr::sync_block {
public:
    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override;
    bool start() override;
    //! Publishes the frames that the end of the stream cut short.
    bool stop() override;

protected:
    //! `baud` dates bits that carry no tags, unless it is 0. `mode` labels PDUs, unless empty.
    deframer_block(framing::finder_factory make_finder, double baud, const std::string& mode);

    void allow_repair(int patterns);

private:
    void take(const float* bits, size_t begin, size_t end);
    void publish();

    std::string d_mode;
    framing::deframer d_deframer;
    bool d_knows_time;
    double d_untagged_bit_s;

    double d_epoch_s = NAN;
    std::optional<soft_run_tag> d_open;
    std::vector<framing::frame> d_frames;
};

//! `mode` labels it, unless that is empty or the frame names its own.
pmt::pmt_t frame_pdu(const framing::frame& frame, const std::string& mode, bool knows_time,
                     double epoch_s);

//! The same for a soft frame, whose PDU holds its symbols.
pmt::pmt_t soft_frame_pdu(const framing::soft_frame& soft, const std::string& mode, bool knows_time,
                          double epoch_s);

} // namespace gr::skystation
