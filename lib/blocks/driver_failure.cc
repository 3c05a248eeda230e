// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/driver_failure.h"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <thread>

namespace gr::skystation {
namespace {

constexpr std::chrono::seconds grace(6); // a silent radio is noticed after three

[[noreturn]] void explain_and_exit()
{
    try {
        if (const auto thrown = std::current_exception())
            std::rethrow_exception(thrown);
    } catch (const std::exception& error) {
        std::fprintf(stderr,
                     "skystation: error: the radio is lost (%s); check its power and cable\n",
                     error.what());
        std::this_thread::sleep_for(grace);
        std::_Exit(1);
    } catch (...) {
    }
    std::abort();
}

} // namespace

void soften_driver_failure() { std::set_terminate(explain_and_exit); }

void keep_listener(const basic_block_sptr& driver, const basic_block_sptr& listener)
{
    // A handler is the only thing that another maker's block will own for us.
    const pmt::pmt_t port = pmt::mp("keeps " + listener->symbol_name());
    driver->message_port_register_in(port);
    driver->set_msg_handler(port, [listener](const pmt::pmt_t&) {});
}

} // namespace gr::skystation
