// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wspr/front_end.h"

#include <gnuradio/block.h>
#include <optional>

namespace gr::skystation {

//! A sink that narrows its input to one WSPR band, dates it, and cuts it into slots.
class wspr_slot_block : virtual public gr::block {
public:
    void forecast(int, gr_vector_int& required) override;
    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override;

protected:
    wspr_slot_block(double sample_rate_hz, bool is_iq, double centre_hz, double start_time_s);

    static io_signature::sptr input_of(bool is_iq);
    virtual void take(wspr::slot_cutter::cut slot) = 0;
    //! Called after the last slot of a finite stream.
    virtual void finish() {}

private:
    size_t obey_time_tags(size_t available);
    void check_rate_tags(size_t count);
    void cut(bool is_last);
    void catch_up_with_clock();

    const double d_sample_rate_hz;
    wspr::front_end d_front_end;
    wspr::slot_cutter d_cutter;
    std::vector<dsp::sample> d_narrow;
    double d_epoch_s; // the time of the stream's sample 0, counted back
    bool d_follows_clock;
    std::optional<double> d_device_zero_s;
};

} // namespace gr::skystation
