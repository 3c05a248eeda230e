# SPDX-License-Identifier: GPL-3.0-or-later
"""Drives an antenna rotator through rotctld."""

import logging
from typing import Any

import numpy as np

from ...base.ports import to_pdu
from ...config.hamlib import RotatorSettings, parse_park, parse_rotator
from ...devices.steering import Steering
from ...orbit.rotation import SkyPath
from ..message_block import MessageBlock
from ..metadata import entry, finite_entry

log = logging.getLogger(__name__)


class hamlib_rotator(MessageBlock):
    """Follows the pointing block's `look` and `pass` messages. With no address it does nothing.

    Given `pass`, it plans each pass, is in place before the rise and parks afterwards. Given only
    `look`, it faces each direction that is above the horizon. `position` reports where it is.
    """

    def __init__(
        self,
        address: str,
        dead_band_deg: float = 1,
        speed_deg_s: float = 5,
        park: str = "yes",
        azimuth_offset_deg: float = 0,
        elevation_offset_deg: float = 0,
    ) -> None:
        super().__init__({"pass": self._on_pass, "look": self._on_look}, ["position"])
        self._steering = None
        if address.strip():
            settings = RotatorSettings(
                *(parse_rotator(address), dead_band_deg, speed_deg_s, parse_park(park)),
                azimuth_offset_deg=azimuth_offset_deg,
                elevation_offset_deg=elevation_offset_deg,
            )
            self._steering = Steering(settings)
        self._path: SkyPath | None = None
        self._gets_passes = False

    def stop(self) -> bool:
        if self._steering:
            self._steering.close()
        return True

    def _on_pass(self, message: Any) -> None:
        try:
            path = SkyPath(*np.array([entry(message, key) for key in SkyPath._fields], dtype=float))
            if len(path.times_s):
                path.check()
        except (ValueError, TypeError):
            log.warning("hamlib_rotator: dropped a pass that lacks finite angles at rising times")
            return
        self._path, self._gets_passes = path if len(path.times_s) else None, True

    def _on_look(self, message: Any) -> None:
        if not self._steering:
            return
        time_s, azimuth_deg, elevation_deg = (
            finite_entry(message, key) for key in ("time_s", "azimuth_deg", "elevation_deg")
        )
        if self._gets_passes and time_s is not None:
            self._steering.follow(self._path, time_s)
        elif azimuth_deg is None or elevation_deg is None:
            log.warning("hamlib_rotator: dropped a message without azimuth_deg and elevation_deg")
        elif elevation_deg >= 0:
            self._steering.point(azimuth_deg % 360, elevation_deg)
        else:
            self._steering.follow(None, 0)
        if pose := self._steering.pose:
            error_deg = self._steering.lag.error_deg
            error = {} if error_deg is None else {"error_deg": error_deg}
            self._publish("position", to_pdu(b"", {**pose._asdict(), **error}))
