# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ from the network, as SDR++, SatDump and GQRX send it."""

from ...devices.radio.udp import UdpIq


class udp_iq_source(UdpIq):
    """Datagrams of bare little-endian samples, I first, as complex floats.

    `sample_format` is cs16, cf32, cs8, cu8 or cs32. While the stream pauses, zeros come at
    `sample_rate_hz`.
    """
