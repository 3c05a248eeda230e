# SPDX-License-Identifier: GPL-3.0-or-later
"""A satellite's `uplink` section, without which the station cannot transmit."""

from dataclasses import dataclass

from ..base.network import LOOPBACK
from ..base.yaml_schema import endpoint, frequency, number, setting, value
from ..link import kiss
from ..modes.transmitters import Transmitter, parse_packet_mode


@dataclass(frozen=True)
class Uplink:
    frequency_hz: float = setting(frequency)
    mode: Transmitter = setting(value(parse_packet_mode))
    min_elevation_deg: float = setting(number(0, 89.9), 10.0)
    preamble_s: float = setting(number(0, 60), 0.25)
    listen: tuple[str, int] = setting(endpoint(kiss.TCP_PORT), (LOOPBACK, kiss.TCP_PORT))
