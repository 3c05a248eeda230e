# SPDX-License-Identifier: GPL-3.0-or-later
"""Where mission software, such as Yamcs, gets frames and packets."""

from dataclasses import dataclass

from ..base.yaml_schema import endpoint, setting

TELEMETRY_PORT, COMMAND_PORT = 10015, 10025  # as in Yamcs's own examples


@dataclass(frozen=True)
class FeedSettings:
    udp_frames: tuple[str, int] | None = setting(endpoint(TELEMETRY_PORT), None)
    udp_packets: tuple[str, int] | None = setting(endpoint(TELEMETRY_PORT), None)
    tcp_packets: tuple[str, int] | None = setting(endpoint(TELEMETRY_PORT), None)
