# SPDX-License-Identifier: GPL-3.0-or-later
"""Tunes a transceiver through rigctld."""

import logging
from typing import Any

from ...base.errors import InputError
from ...config.hamlib import RigSettings, parse_rig
from ...devices.steering import Tuning
from ..forgiving import forgiving
from ..message_block import MessageBlock
from ..metadata import finite_entry

log = logging.getLogger(__name__)

_FASTEST_KM_S = 100


@forgiving(downlink_hz=(0, 3e11), uplink_hz=(0, 3e11))
class hamlib_rig(MessageBlock):
    """Corrects a rig for the Doppler in each `look` message. With no address it does nothing.

    The frequencies are those at the satellite, and 0 means none. It never keys the transmitter.
    """

    def __init__(
        self,
        address: str,
        downlink_hz: float,
        uplink_hz: float = 0,
        dead_band_hz: float = 10,
        ppm: float = 0,
        converter_hz: float = 0,
        tx_converter_hz: float = 0,
    ) -> None:
        super().__init__({"look": self._on_look})
        self._tuning = None
        if address.strip():
            corrections = ppm, converter_hz, tx_converter_hz
            self._tuning = Tuning(RigSettings(parse_rig(address), dead_band_hz, *corrections))
        self.set_frequencies_hz(downlink_hz, uplink_hz)

    def set_frequencies_hz(self, downlink_hz: float, uplink_hz: float = 0) -> None:
        if not all(hz == 0 or 1e3 <= hz <= 3e11 for hz in (downlink_hz, uplink_hz)):
            raise InputError("a rig's frequency must be 1 kHz to 300 GHz, or 0 for none")
        self._frequencies_hz = downlink_hz, uplink_hz

    def stop(self) -> bool:
        if self._tuning:
            self._tuning.close()
        return True

    def _on_look(self, message: Any) -> None:
        rate_km_s = finite_entry(message, "range_rate_km_s")
        if rate_km_s is None or abs(rate_km_s) > _FASTEST_KM_S:
            log.warning("hamlib_rig: dropped a message without a likely range_rate_km_s")
        elif self._tuning:
            self._tuning.tune(rate_km_s, *self._frequencies_hz)
