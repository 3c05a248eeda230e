// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::skystation {

/*!
 * \brief The computer's clock, with the steps that NTP or a person gives it kept apart.
 *
 * Slow corrections and time spent suspended are not steps.
 */
class computer_clock {
public:
    computer_clock();

    //! Unix time, as it would be had there been no step since this was made.
    double unstepped_s() const;

    //! The sum of the steps since this was made. It changes only when there has been another.
    double steps_s();

private:
    const double d_boot_s;
    double d_steps_s = 0;
};

} // namespace gr::skystation
