// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::skystation {

/*!
 * \brief Makes an exception that nothing can catch end the process with a message and status 1.
 *
 * gr-uhd's blocks talk to the radio in `stop()`, which the scheduler calls from a destructor. If
 * the radio's network has gone, UHD throws there and the process would abort. The other threads
 * first get some seconds to give up their frames and close their files.
 */
void soften_driver_failure();

} // namespace gr::skystation
