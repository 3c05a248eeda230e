// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/skystation/api.h>

namespace gr::skystation {

/*!
 * \brief Makes an exception that nothing can catch end the process with a message and status 1.
 *
 * gr-uhd's blocks talk to the radio in `stop()`, which the scheduler calls from a destructor. If
 * the radio's network has gone, UHD throws there and the process would abort. The other threads
 * first get some seconds to give up their frames and close their files.
 */
void soften_driver_failure();

/*!
 * \brief Keeps `listener` alive for as long as `driver`, whose messages it takes.
 *
 * gr-uhd's sink publishes from a thread that runs until the sink is destroyed, and publishing to a
 * block that has gone throws there.
 */
SKYSTATION_API void keep_listener(const basic_block_sptr& driver, const basic_block_sptr& listener);

} // namespace gr::skystation
