// SPDX-License-Identifier: GPL-3.0-or-later
// Another project's program: it sends a frame through the installed blocks and prints its length.
#include <gnuradio/skystation/bpsk_demodulator.h>
#include <gnuradio/skystation/bpsk_modulator.h>
#include <gnuradio/skystation/hdlc_deframer.h>
#include <gnuradio/skystation/hdlc_framer.h>
#include <gnuradio/skystation/message_queue.h>
#include <gnuradio/top_block.h>
#include <iostream>

int main()
{
    using namespace gr::skystation;
    const auto framer = hdlc_framer::make();
    const auto modulator = bpsk_modulator::make(48000, 9600);
    const auto demodulator = bpsk_demodulator::make(48000, 9600);
    const auto deframer = hdlc_deframer::make();
    const auto frames = message_queue::make();
    const auto flowgraph = gr::make_top_block("consumer");
    flowgraph->connect(framer, 0, modulator, 0);
    flowgraph->connect(modulator, 0, demodulator, 0);
    flowgraph->connect(demodulator, 0, deframer, 0);
    flowgraph->msg_connect(deframer, "frames", frames, "in");
    framer->_post(pmt::mp("frames"), pmt::cons(pmt::PMT_NIL, pmt::make_u8vector(42, 0x82)));
    framer->_post(pmt::mp("frames"), pmt::PMT_EOF);
    flowgraph->run();
    std::cout << pmt::length(pmt::cdr(frames->pop().value())) << "\n";
}
